"""The .sgc format, and everything that writes and reads it. docs/format.md specifies the bytes."""
