"""A dictionary of a block's own words as a transform. Text loses a third of its bytes.

docs/format/transforms.md has the format. The choice of words is free, so this transform may only
stand before a model that remembers nothing: no reader can repeat `forward`.
"""

from dataclasses import dataclass
from itertools import product

from codec._transforms.contract import Transform
from codec._util.binary import FieldReader, counted, varint

_LEAST_COUNT = 16  # Rarer words cost more in the dictionary than they save.
_MOST_SINGLES = 50
_FEWEST_FREE = 16


@dataclass(frozen=True)
class CommonWords(Transform):
    name = "words"
    number = 4

    def attempt(self, data: bytes, position: int) -> bytes | None:
        from codec._transforms.words.dictionary import WordCounts, unused_bytes

        free = unused_bytes(data)
        if len(free) < _FEWEST_FREE:
            return None
        counts = WordCounts(data)
        ranked = counts.commonest(_LEAST_COUNT)
        singles = min(len(ranked), _MOST_SINGLES, len(free) // 2)
        room = len(_codes(free, singles, len(ranked))) - singles
        longer = [word for word in ranked[singles:] if len(word) > 2][:room]
        # In order, words that begin alike get codes that sort together.
        words = sorted(ranked[:singles]) + sorted(longer)
        text = counts.replaced(
            dict(zip(words, _codes(free, singles, len(words)), strict=True)), free[0]
        )
        listed = b"".join(word + free[:1] for word in words)
        shorter = counted(free) + varint(singles) + counted(listed) + text
        return shorter if len(shorter) < 0.95 * len(data) else None

    def forward(self, data: bytes, position: int) -> bytes:
        return self.attempt(data, position) or counted(b"") + data

    def inverse(self, data: bytes, position: int, length: int) -> bytes:
        from codec._transforms.words.dictionary import expanded

        reader = FieldReader(data, "block")
        if not (free := reader.counted()):
            return reader.take(reader.remaining)
        singles, words = reader.varint(), reader.counted().split(free[:1])[:-1]
        if len(set(free)) < len(free) or singles >= len(free):
            raise reader.damaged("its words have impossible codes")
        codes = _codes(free, singles, len(words))
        if len(codes) < len(words):
            raise reader.damaged("it has more words than codes")
        expansions = dict(zip(codes, words, strict=True))
        return expanded(reader.take(reader.remaining), expansions, free[0], length)


def _codes(free: bytes, singles: int, count: int) -> list[bytes]:
    """The first `count` codes, or all there are. The first free byte marks a capital instead."""
    codes = [bytes([byte]) for byte in free[1 : 1 + singles]]
    for pair in product(free[1 + singles :], free):
        if len(codes) >= count:
            break
        codes.append(bytes(pair))
    return codes[:count]
