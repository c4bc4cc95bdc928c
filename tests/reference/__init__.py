"""A slow, plain decoder that follows docs/format.md. It shares no code with the package."""
