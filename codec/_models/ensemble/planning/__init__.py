"""How the encoder chooses the experts. None of it is part of the format."""
