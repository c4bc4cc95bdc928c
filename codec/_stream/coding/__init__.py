"""Bytes to frames and back: blocks through models, on threads."""
