"""Measuring and maintenance scripts. Run each from the clone as `python -m tools.NAME`."""
