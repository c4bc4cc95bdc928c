"""Deflate, wherever it lies. docs/format/deflate.md specifies what is stored of it."""
