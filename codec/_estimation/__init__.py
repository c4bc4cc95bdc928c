"""Entropy estimates: code lengths, their limits, and the estimators that need no model."""
