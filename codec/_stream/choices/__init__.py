"""From a caller's options to a frame's settings and a reader's limits."""
