"""onnxruntime scoring and vectorized search over whole batches.

Private: programs should use `treefold`, whose interface is stable.
"""

__all__: list[str] = []
