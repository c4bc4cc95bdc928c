"""Measures networks, group comparisons, stimulus information and context trees."""
