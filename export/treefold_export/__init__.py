"""Trained scorers as ONNX graphs.

Private: programs should use `treefold`, whose interface is stable.
"""

__all__: list[str] = []
