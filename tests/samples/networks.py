"""Converted models that every release must read, each with a frame that its network coded."""

NAMES = ("gpt2", "llama", "llama-pieces")
LINE = b"the quick brown fox jumps over the lazy dog at dawn\r\n"
MESSAGE = LINE * 9 + "and the moon 🌙".encode() + b"\xff"
