"""The boosted parser's ensembles as an ONNX graph."""
