"""Alphabet remapping: one byte for each of the commonest characters outside ASCII in some UTF-8.

A model's time and memory go by bytes, so this halves both for Russian. Punctuation takes
control codes, at which `mix` ends a word. Letters take continuation bytes, which it reads as
letters and, standing alone, as whole characters.
"""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from codec._transforms.contract import Transform
from codec._util.binary import FieldReader, counted

_ASCII = bytes(range(0x80))
_CONTROLS = bytes([*range(0x01, 0x09), *range(0x0E, 0x20), 0x7F])
CONTINUATIONS = bytes(range(0x80, 0xC0))
_LEAST_COUNT = 8
# The codes of one character. The first says how many there are, and the last may be cut short.
_UNIT = re.compile(rb"(?s)[\x00-\xbf]|[\xc0-\xdf].?|[\xe0-\xef].{0,2}|[\xf0-\xff].{0,3}")


def _text(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


@dataclass(frozen=True)
class CharacterRemap(Transform):
    """Each of `codes` stands for the character at the same place. The empty one changes nothing."""

    name = "remap"
    number = 2

    codes: bytes = b""
    characters: str = ""

    def __post_init__(self) -> None:
        sizes = {len(self), len(set(self.characters)), len(self.codes), len(set(self.codes))}
        if len(sizes) > 1 or max(self.codes, default=0) >= 0xC0:
            raise ValueError("each character needs a code of its own, below 0xC0")
        if any(map(str.isascii, self.characters)):
            raise ValueError("a character of ASCII has a code already")

    def __len__(self) -> int:
        return len(self.characters)

    @classmethod
    def suited_to(cls, sample: bytes) -> "CharacterRemap":
        """The commonest characters of some UTF-8, in order, on codes that it has no use for."""
        counts = Counter(sample.translate(None, _ASCII).decode(errors="ignore"))
        ranked = [char for char, count in counts.most_common() if count >= _LEAST_COUNT]
        marks = (char for char in ranked if unicodedata.category(char)[0] in "PSZ")
        codes = dict(zip(marks, (code for code in _CONTROLS if code not in sample), strict=False))
        codes.update(zip([c for c in ranked if c not in codes], CONTINUATIONS, strict=False))
        return cls(bytes(codes.values()), "".join(codes))

    @cached_property
    def _codes_of(self) -> dict[bytes, bytes]:
        """The codes of each character, or byte outside UTF-8, that does not stand for itself."""
        invalid = {
            bytes([byte]): chr(0xDC00 + byte).encode("utf-8", "surrogatepass")
            for byte in range(0x80, 0x100)
        }
        displaced = {
            bytes([c]): bytes([0xC0 | c >> 6, 0x80 | c & 63]) for c in self.codes if c < 0x80
        }
        listed = {c.encode(): bytes([n]) for c, n in zip(self.characters, self.codes, strict=True)}
        return invalid | displaced | listed

    @cached_property
    def _translation(self) -> dict[int, str]:
        unchanged = {code: chr(code) for code in _ASCII}  # Finding a key is faster than missing it.
        return unchanged | {ord(_text(old)): _text(new) for old, new in self._codes_of.items()}

    @cached_property
    def _originals(self) -> dict[bytes, bytes]:
        return {new: old for old, new in self._codes_of.items()}

    def shorten(self, data: bytes) -> bytes:
        """The codes of any bytes."""
        if not self:
            return data
        return _text(data).translate(self._translation).encode("utf-8", "surrogateescape")

    def expand(self, codes: bytes) -> tuple[bytes, bytes]:
        """The bytes that `codes` stand for, and the last codes if their character needs more."""
        units, rest = _UNIT.findall(codes), b""
        if units and _UNIT.fullmatch(units[-1] + b"\0"):
            rest = units.pop()
        return b"".join(map(self._originals.get, units, units)), rest

    def attempt(self, data: bytes, position: int) -> bytes | None:
        codes = self.shorten(data)
        return codes if len(codes) < len(data) else None

    def forward(self, data: bytes, position: int) -> bytes:
        return self.shorten(data)

    def inverse(self, data: bytes, position: int, length: int) -> bytes:
        return b"".join(self.expand(data)) if self else data

    def properties(self) -> bytes:
        return counted(self.codes) + self.characters.encode()

    @classmethod
    def from_properties(cls, properties: bytes) -> Self:
        reader = FieldReader(properties, "header")
        try:
            return cls(reader.counted(), reader.take(reader.remaining).decode())
        except ValueError as error:
            raise reader.damaged(f"its character remapping is impossible: {error}") from None
