"""From units of text to the index: lay them out backwards, sort, and fill in the bits."""

import sys
import threading
from array import array
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from codec._builds.dispatch import kernel_module
from codec._models.counts.forest import BREAK, PairTrees
from codec._util.suffixes import sorted_suffixes

BYTES, UTF8, LETTERS = range(3)  # Scripts: how codes stand for characters.
TALLIES, TOKENS = 2, 5  # The lexicons with counts come first, and that of tokens is the last.
_SORTED_PER_SECOND = 4e6  # Only for the progress bar.

Advance = Callable[[float], object]  # Told each further fraction of the work.


def engine() -> Any:
    return kernel_module("codec._models.counts.engine")


@dataclass
class Fitted:
    """`lines` and `script` say how contexts are formed. The bytes are as a file holds them."""

    forest: PairTrees
    lines: bool
    script: int
    lexicons: list[bytes] = field(default_factory=list)
    vectors: bytes = b""

    def __post_init__(self) -> None:
        self.tables = engine().Tables(self.forest, self.lines, self.script)

    @property
    def size(self) -> int:
        """In codes."""
        return sum(self.forest.sizes[:BREAK])

    def units(self) -> Iterator[bytes]:
        """The text again, in some order."""
        return map(self.tables.unit, range(self.forest.sizes[BREAK]))

    def take_lexicons(self, listings: list[Any]) -> None:
        self.lexicons = [listing.packed for listing in listings]
        self.tables.load_lexicons(listings)

    def take_vectors(self, vectors: bytes) -> None:
        self.vectors = vectors
        self.tables.load_vectors(vectors)


def listings_of(lexicons: list[bytes]) -> list[Any]:
    return [engine().Listing(packed, index < TALLIES) for index, packed in enumerate(lexicons)]


def indexed(units: list[bytes], lines: bool, script: int, advance: Advance) -> Fitted:
    """Tables that have only their index. It empties `units`, for the sake of memory."""
    text, width, meaning = _backwards(units)
    counts = engine().count_pairs(text, width, meaning)
    pairs = {divmod(at, 257): counts[at] for at in compress(range(len(counts)), counts)}
    fitted = Fitted(PairTrees(pairs), lines, script)
    if text:
        step = width / len(text) / 2
        with ExitStack() as stack:
            order = _sort(text, stack, lambda share: advance(share / 2))
            fitted.tables.fill(text, width, meaning, order, lambda done: advance(done * step))
    return fitted


def _backwards(units: list[bytes]) -> tuple[bytearray, int, array]:
    """The units, each after a break, reversed and in bytes that sort breaks first."""
    unused = bytes(range(256))
    for unit in units:
        unused = unused.translate(None, unit)
    text = bytearray()
    if not unused:  # Each symbol takes two bytes: 1 and itself, or two zeros.
        while units:
            unit = units.pop()
            pairs = bytearray(b"\1" * (2 * len(unit)))
            pairs[1::2] = unit[::-1]
            text += pairs + b"\0\0"
        return text, 2, array("H", [0])
    others = bytes(range(256)).replace(unused[:1], b"")
    table = bytes.maketrans(unused[:1] + others, bytes(range(256)))
    while units:
        text += units.pop()[::-1].translate(table) + b"\0"
    return text, 1, array("H", [BREAK, *others])


def _sort(text: bytearray, stack: ExitStack, advance: Advance) -> memoryview:
    """The library takes no signals, so a long sort runs on a thread that can be left behind."""
    sorting = sorted_suffixes(memoryview(text))
    if len(text) < _SORTED_PER_SECOND / 2:
        advance(1)
        return stack.enter_context(sorting)
    outcome: list[Any] = []

    def work() -> None:
        try:
            outcome.append(sorting.__enter__())
        except Exception:
            outcome.append(sys.exception())

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    left = 1.0
    while not outcome:
        thread.join(0.1)
        advance(share := left * min(0.5, 0.2 * _SORTED_PER_SECOND / len(text)))
        left -= share
    advance(left)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    stack.push(sorting)
    return outcome[0]
