"""Lossless mappings from an array's elements, floats included, to small whole numbers."""
