"""Codes symbols for their length: by which route, at what cost each, and proved by decoding."""
