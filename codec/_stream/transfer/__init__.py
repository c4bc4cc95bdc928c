"""Whole files and pipes in bounded memory, behind `codec.streams`."""
