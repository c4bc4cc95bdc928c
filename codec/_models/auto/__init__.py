"""`auto`: whichever model does best on the first block."""
