"""Measures entropy estimates against sources of known rate: python -m tools.measure.accuracy."""
