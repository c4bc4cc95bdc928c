"""Filters that make the relative addresses in x86 code absolute, so that they repeat."""
