"""Building ONNX graphs: nodes, tensors, loops and branches."""
