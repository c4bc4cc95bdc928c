"""Text as the codes that a predictor learns."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from codec._language.text.kinds import SymbolKind
from codec._models.predictor import Predictor
from codec._transforms.remap import CharacterRemap
from codec._util.binary import FieldReader, counted, varint
from codec._util.progress import ProgressCallback

BLOCK = 1 << 20  # Codes for one call of a predictor.


@dataclass
class CodedText:
    """Codes, and the ascending indices at which a separate sequence starts."""

    codes: bytearray = field(default_factory=bytearray)
    breaks: list[int] = field(default_factory=list)

    def extend(self, other: "CodedText") -> None:
        self.breaks.extend(len(self.codes) + index for index in other.breaks)
        self.codes += other.codes

    def pack(self, first: int = 0) -> bytes:
        """No break lies below `first`."""
        gaps = (varint(after - before - 1) for before, after in pairwise([first - 1, *self.breaks]))
        return b"".join([counted(bytes(self.codes)), varint(len(self.breaks)), *gaps])

    @classmethod
    def unpack(cls, reader: FieldReader, kind: SymbolKind, first: int = 0) -> "CodedText":
        codes, count = reader.counted(), reader.varint()
        if count > len(codes):
            raise reader.damaged("its text has too many sequences")
        gaps = (reader.varint() + 1 for _ in range(count))
        breaks = list(accumulate(gaps, initial=first - 1))[1:]
        if codes.translate(None, bytes(range(kind.alphabet_size))):
            raise reader.damaged("its text is outside the alphabet")
        if breaks and breaks[-1] >= len(codes):
            raise reader.damaged("a sequence starts past its text")
        return cls(bytearray(codes), breaks)

    def remapped(self, remap: CharacterRemap) -> "CodedText":
        if not remap:
            return self
        codes, bounds = bytes(self.codes), pairwise([0, *self.breaks, len(self.codes)])
        parts = [remap.shorten(codes[start:stop]) for start, stop in bounds]
        return CodedText(bytearray().join(parts), list(accumulate(map(len, parts[:-1]))))

    def train(
        self,
        predictor: Predictor,
        surprisal: Any = None,
        on_progress: ProgressCallback | None = None,
    ) -> None:
        for start in range(0, len(self.codes), BLOCK):
            predictor.learn(
                self.codes[start : start + BLOCK],
                breaks=_within(self.breaks, start, start + BLOCK),
                surprisal=None if surprisal is None else surprisal[start : start + BLOCK],
                on_progress=on_progress,
            )


def _within(indices: Sequence[int], start: int, stop: int) -> list[int]:
    inside = indices[bisect_left(indices, start) : bisect_left(indices, stop)]
    return [index - start for index in inside]
