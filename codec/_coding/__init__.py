"""The range coder: intervals in, words out. It knows no model."""
