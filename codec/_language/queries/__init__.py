"""Predicting, scoring and generating, with any back end."""
