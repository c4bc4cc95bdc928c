"""Frames of symbols, as docs/format/symbols.md specifies them. Only these need numpy."""
