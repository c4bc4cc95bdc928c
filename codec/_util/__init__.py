"""Helpers that know nothing of compression."""
