"""The engine's CoderState as a saved model holds it, whatever its struct may become.

Saved models depend on this order for ever. What is not listed here starts at 0 on loading, which
is right for all that their configurations do not use.
"""

import struct
from typing import Any

from codec._kernels.region import Region
from codec._models.mix.parts.layout import constant, read_coder_state, write_coder_state
from codec._models.mix.saving.tables import pack_bytes, unpack_bytes

_FEATURES = """
    NOTHING RECENT OLDER EXPECTED MATCHES FOUND WORD WORD1 WORD2 WORD3 SHAPE MARKS LETTERS STEM
    FOLLOWERS1 FOLLOWERS2 FOLLOWERS3 WORD_FOLLOWER LINE FIELD FIELD_TEXT FIELD1 FIELD2 FIELD3
    FIELD_ABOVE FIELD_FIRST ENCLOSING KEY RECORD EXTRAPOLATIONS INSTRUCTION OPCODES BASES
    SYMBOL SYMBOLS CHARS OLDER_CHARS OWED LOCAL POSITION PART PRIOR"""
_MATCH = ("hash", "pointer", "length", "misses", "expected", "confidence")
# The context's other fields, each with its length if it is an array. All but `local` are 32 bits.
_FIELDS = {
    "position": 0, "symbol_byte": 0, "line_start": 0, "last_line_start": 0, "field": 0,
    "field_start": 0, "above": 0, "quoted": 0, "field_starts": 32, "field_texts": 32, "depth": 0,
    "tag": 0, "openers": 16, "column": 0, "phase": 0, "operand_bytes": 0, "local": 8192,
}  # fmt: skip
_SAVED = struct.Struct("<42Q" + 4 * "Q5I4x" + "93I8192H4xQ")


def _places(coder_state: dict[str, Any]) -> list[tuple[Any, Any]]:
    """Where each saved number lies in `coder_state`, as a container and a key."""
    context = coder_state["context"]
    places: list[tuple[Any, Any]] = []
    places += [(context["features"], constant(name)) for name in _FEATURES.split()]
    places += [(match, name) for match in context["matches"][:4] for name in _MATCH]
    for name, length in _FIELDS.items():
        if length:
            places += [(context[name], index) for index in range(length)]
        else:
            places.append((context, name))
    return [*places, (coder_state, "rng")]


def pack_coder_state(region: Region) -> bytes:
    return pack_bytes(
        _SAVED.pack(*(owner[key] for owner, key in _places(read_coder_state(region))))
    )


def unpack_coder_state(region: Region, packed: bytes) -> None:
    """Fills the `region` of a fresh engine."""
    coder_state = read_coder_state(region)
    numbers = _SAVED.unpack(unpack_bytes(packed, _SAVED.size))
    for (owner, key), number in zip(_places(coder_state), numbers, strict=True):
        owner[key] = number
    write_coder_state(region, coder_state)
