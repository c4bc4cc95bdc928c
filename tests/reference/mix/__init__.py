"""`mix` one bit at a time, in unbounded integers, as docs/format/mix.md specifies it."""

from tests.reference.mix.model import Mix

__all__ = ["Mix"]
