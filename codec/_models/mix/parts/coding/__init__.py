"""The engine's classes, each on the one before: storage, sequential, interleaved, queries."""
