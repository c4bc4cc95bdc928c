"""Chooses the context set of one kind of data for `mix`."""
