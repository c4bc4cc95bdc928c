"""How a block is shown to the network: which bytes, in how many streams, with what line ends.

The choices are the encoder's and may change. The words of the block record them.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from codec._models.neural.steps import code_number, code_rare
from codec._models.neural.vocabulary import Vocabulary
from codec._util.errors import DamagedError

MOST_STREAMS = 8
# A stream starts with no context, which costs about as much as 200 bytes of text.
SHORTEST_STREAM = 1 << 15

_PIECE = 512  # Bytes that are classed at once. They are text if at most an eighth are _NO_TEXT.
_NO_TEXT = re.compile("[\0-\x08\x0e-\x1a\x1c-\x1f\udc80-\udcff]")
# A line of prose that ends only because it is full.
_FULL_LINE = re.compile(rb"(?m)^(?=.{40,120}$)[ \t]*(?:\S+ +){4,}\S+(?=\n[A-Za-z\"'(`_\xc3-\xe2])")


class BlockLayout(NamedTuple):
    runs: list[int]  # Lengths of text and of other bytes, in turn. Only the first may be 0.
    streams: list[int]  # Lengths, which add up to that of the text.
    folds: bool = False  # Whether a blank at the start of a token may stand for a line feed.
    returns: bool = False  # Whether each line feed stands for a carriage return and a line feed.

    def restore(self, spelling: bytes, folded: bool) -> bytes:
        """The bytes of the text that a token stands for."""
        if folded:
            spelling = b"\n" + spelling[1:]
        return spelling.replace(b"\n", b"\r\n") if self.returns else spelling


def runs_of(data: bytes) -> list[int]:
    """A network is slow, and knows nothing of binary data."""
    pieces = [data[start : start + _PIECE] for start in range(0, len(data), _PIECE)]
    texts = [_is_text(piece) for piece in pieces]
    if len(pieces) > 2:  # One piece alone is not worth a change of model.
        around = zip([texts[1], *texts], texts, [*texts[1:], texts[-2]], strict=False)
        texts = [sum(three) > 1 for three in around]
    groups = groupby(zip(texts, pieces, strict=True), lambda pair: pair[0])
    lengths = [sum(len(piece) for _, piece in group) for _, group in groups]
    return lengths if texts and texts[0] else [0, *lengths]


def _is_text(piece: bytes) -> bool:
    return 8 * len(_NO_TEXT.findall(piece.decode("utf-8", "surrogateescape"))) <= len(piece)


def lay_out(data: bytes, breaks: list[int]) -> BlockLayout:
    runs = runs_of(data)
    if breaks or runs == [0, len(data)]:
        runs = [len(data)]
    spans = list(pairwise(accumulate(runs, initial=0)))
    text = b"".join(data[start:stop] for start, stop in spans[::2])
    count = min(max(len(text) // SHORTEST_STREAM, 1), MOST_STREAMS)
    cuts = [_cut_near(text, len(text) * index // count, breaks) for index in range(1, count)]
    streams = [stop - start for start, stop in pairwise([0, *cuts, len(text)])]
    feeds = text.count(b"\n")
    returns = 0 < feeds == text.count(b"\r\n") and all(text[at] != 10 for at in cuts + breaks)
    # Among the lines of a program or a table, the few that look like prose are not worth it.
    full = len(_FULL_LINE.findall(text.replace(b"\r\n", b"\n") if returns else text))
    return BlockLayout(runs, streams, full > 2 and 4 * full > feeds, returns)


def _cut_near(text: bytes, position: int, breaks: list[int]) -> int:
    limit = position + SHORTEST_STREAM // 16
    if (index := bisect_left(breaks, position)) < len(breaks) and breaks[index] < limit:
        return breaks[index]
    return text.find(b"\n", position, limit) + 1 or position


def tokenise(
    text: bytes, layout: BlockLayout, vocabulary: Vocabulary
) -> Iterator[tuple[int, bool]]:
    """Each token, and whether its leading blank is a fold.

    Networks have read few carriage returns, and take each line's end for that of a paragraph.
    """
    shown = bytearray(text.replace(b"\r\n", b"\n") if layout.returns else text)
    blanks = [line.end() for line in _FULL_LINE.finditer(shown)] if layout.folds else []
    for blank in blanks:
        shown[blank] = 32
    blanks = [len(shown), *reversed(blanks)]
    tokens, position = vocabulary.split(bytes(shown))[::-1], 0
    while tokens:
        spelling = vocabulary.spellings[token := tokens.pop()]
        if 0 < (inside := blanks[-1] - position) < len(spelling):
            parts = vocabulary.split(spelling[:inside]) + vocabulary.split(spelling[inside:])
            tokens += parts[::-1]
            continue
        if not inside:
            blanks.pop()
        yield token, not inside
        position += len(spelling)


def code_layout(coder: Any, layout: BlockLayout | None, count: int) -> BlockLayout:
    """For a block of `count` bytes. A decoder has no `layout` to give."""
    whole = BlockLayout([count], [count])
    runs, streams, folds, returns = layout or whole
    if not code_rare(coder, layout != whole):
        return whole
    folds, returns = (bool(code_number(coder, flag, 2)) for flag in (folds, returns))
    runs = _code_lengths(coder, runs, count, 0)
    streams = _code_lengths(coder, streams, sum(runs[::2]), 1)
    if len(streams) > MOST_STREAMS:
        raise DamagedError("damaged block: it has too many streams")
    return BlockLayout(runs, streams, folds, returns)


def _code_lengths(coder: Any, lengths: list[int], total: int, least: int) -> list[int]:
    """Parts of `total`. The first is at least `least`, and every other at least 1."""
    coded: list[int] = []
    while total > least and code_number(coder, len(lengths) - len(coded) > 1, 2):
        length = 0 if coder.decoding else lengths[len(coded)]
        coded.append(least + code_number(coder, length - least, total - least))
        total, least = total - coded[-1], 1
    return [*coded, total]
