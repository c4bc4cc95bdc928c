"""Typed model specs. Each is accepted wherever a spec string is."""

from codec._models.mix.spec import Mix
from codec._models.spec import ModelSpec

__all__ = ["Mix", "ModelSpec"]
