"""What every parser shares: the model file and the engine interface."""
