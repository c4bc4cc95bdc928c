"""The incremental objects and the file object."""
