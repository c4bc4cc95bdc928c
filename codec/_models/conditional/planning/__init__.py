"""How the encoder finds the lags that predict. None of it is part of the format."""
