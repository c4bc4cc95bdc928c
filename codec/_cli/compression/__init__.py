"""The verbs that work on compressed files."""
