"""The predictor interface, the model specs and the models."""
