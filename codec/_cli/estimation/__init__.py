"""The verbs that measure and simulate."""
