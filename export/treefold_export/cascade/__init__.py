"""The cascade's tagger and chunkers as ONNX graphs."""
