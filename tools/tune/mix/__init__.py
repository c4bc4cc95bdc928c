"""Chooses the menu of one kind of data for `mix`."""
