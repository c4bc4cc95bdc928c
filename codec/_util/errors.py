"""The errors that data can cause. A wrong argument is a ValueError or a TypeError instead."""


class CodecError(Exception):
    """Raised for bad data: damaged, foreign, unsupported or oversized input.

    For truncated input the error is an `EOFError` too. A wrong argument raises `ValueError` or
    `TypeError` instead, before any file is opened.
    """


class DamagedError(CodecError):
    """The bytes are not what any writer produced."""


class ForeignError(CodecError):
    """The input does not start as a frame does."""


class TruncatedError(CodecError, EOFError):
    """The input ends before its end mark."""


class UnsupportedError(CodecError):
    """The input needs a version, model or configuration that this release lacks."""

    @classmethod
    def of(cls, what: str) -> "UnsupportedError":
        return cls(f"unsupported {what}; it needs a newer version of codec")


class LimitError(CodecError):
    """The input asks for more memory or output than the caller allows."""


class InputError(CodecError, ValueError):
    """A user's file or sequence cannot be read as symbols."""
