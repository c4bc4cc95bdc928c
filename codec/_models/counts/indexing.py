"""Builds the index from units of text: reverses them, sorts the suffixes, and fills in the bits."""

import sys
import threading
from array import array
from contextlib import ExitStack
from itertools import compress
from typing import Any

from codec._models.counts.fitted import Fitted, ReportFraction, engine
from codec._models.counts.forest import BREAK, SYMBOLS, PairTrees
from codec._util.suffixes import sorted_suffixes

_SORTED_PER_SECOND = 4e6  # Only for the progress bar.


def indexed(units: list[bytes], lines: bool, script: int, report: ReportFraction) -> Fitted:
    """Tables that have only their index. It empties `units`, for the sake of memory."""
    text, width, symbol_of = _backwards(units)
    counts = engine().count_pairs(text, width, symbol_of)
    pairs = {divmod(at, SYMBOLS): counts[at] for at in compress(range(len(counts)), counts)}
    fitted = Fitted(PairTrees(pairs), lines, script)
    if text:
        step = width / len(text) / 2
        with ExitStack() as stack:
            order = _sort(text, stack, lambda share: report(share / 2))
            fitted.tables.fill(text, width, symbol_of, order, lambda done: report(done * step))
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


def _sort(text: bytearray, stack: ExitStack, report: ReportFraction) -> memoryview:
    """The library takes no signals, so a long sort runs on a thread that can be left behind."""
    sorting = sorted_suffixes(memoryview(text))
    if len(text) < _SORTED_PER_SECOND / 2:
        report(1)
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
        report(share := left * min(0.5, 0.2 * _SORTED_PER_SECOND / len(text)))
        left -= share
    report(left)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    stack.push(sorting)
    return outcome[0]
