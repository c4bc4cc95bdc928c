"""The engine's state as a trained model stores it."""
