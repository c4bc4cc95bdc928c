"""Features of the past, which `scanner` updates after each byte."""
