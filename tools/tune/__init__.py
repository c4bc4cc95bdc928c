"""Choosing the engines' configurations, and publishing them in the format pages."""
