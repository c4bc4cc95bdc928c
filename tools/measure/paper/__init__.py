"""Reproduces Schürmann and Grassberger (1996) with the public API alone."""
