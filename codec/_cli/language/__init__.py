"""The verbs that make and use trained models."""
