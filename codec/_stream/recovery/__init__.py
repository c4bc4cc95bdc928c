"""Saving what can be verified of damaged frames."""
