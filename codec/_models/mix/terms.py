"""The words of a recipe. A term is some bits of one feature; "word+o1" joins up to three terms.

Frames depend on these for ever: add terms, and never change one.
"""

from typing import NamedTuple

# The scanners of parts/layout.pxd.
WORDS, FOLLOWERS, LINES, FIELDS, NESTING = 1, 2, 4, 8, 16
RECORDS, X86, BASES, SYMBOLS, NUMBERED, CHARS, LOCAL = 32, 64, 128, 256, 512, 1024, 2048


def _bytes(*places: int) -> int:
    return sum(0xFF << 8 * place for place in places)


def _low(count: int) -> int:
    return _bytes(*range(count))


def _whole(name: str) -> dict[str, int]:
    return {name: _low(8)}


def _followers(name: str) -> dict[str, int]:
    return {f"{name}x{count}": _low(count) for count in (1, 2, 3, 4)}


# Each feature, in the order of parts/layout.pxd: the scanners that it needs, and its terms.
_FEATURES: tuple[tuple[int, dict[str, int]], ...] = (
    (0, {"o0": 0}),
    # The last 8 bytes: oN is the last N, bN the N-th last alone, hN the high bits of the last N.
    (0, {**{f"o{n}": _low(n) for n in range(1, 9)},
         **{f"b{n}": _bytes(n - 1) for n in range(2, 9)},
         "b23": _bytes(1, 2), "b34": _bytes(2, 3), "b234": _bytes(1, 2, 3),
         "b5678": _bytes(4, 5, 6, 7),
         "high": 0x80, "h1": 0xF0,
         "h2": 0xF0F0, "h3": 0xF0F0F0, "h4": 0xF0F0F0F0, "h6": 0xE0E0E0E0E0E0}),
    (0, {"older2": _low(2), "older4": _low(4), "older8": _low(8)}),
    # Each match's expected byte and strength, before and after it looks for a better one.
    (0, {"expected": 0x3FF, "expected2": 0x3FF << 16}),
    (0, {"match": _bytes(1), "match2": _bytes(3), "matched": _bytes(0)}),
    # Known only within a step, so for selectors alone: how many slots were found and held a single
    # nibble, which of the first few did, and which matches still stand.
    (0, {"found": _bytes(0), "single": _bytes(1), "first2": 0xF << 16, "first4": 0xFF << 16,
         "first6": 0xFFF << 16, "next4": 0xFF << 24, "standing": 0xFFF << 48}),
    *((WORDS, _whole(name)) for name in ("word", "word1", "word2", "word3")),
    (WORDS, {"shape1": _low(1), "shape2": _low(2), "shape3": _low(3), "shape4": _low(4),
             "sounds3": 0x3F << 32, "sounds6": 0xFFF << 32, "sounds10": 0xFFFFF << 32}),
    (WORDS, {"mark": _low(1), "marks2": _low(2), "marks3": _low(3), "marks6": _low(6)}),
    (WORDS, {f"letters{n}": _low(n) for n in (2, 3, 4, 5, 6, 7, 8)}),
    (WORDS, {"length": _bytes(0), "stem": _bytes(1, 2), "stem1": _bytes(3, 4),
             "stem2": _bytes(5, 6), "ending1": _bytes(7)}),
    *((FOLLOWERS, _followers(f"after{order}")) for order in (1, 2, 3)),
    (FOLLOWERS | WORDS, _followers("afterword")),
    (LINES, {"column": _bytes(0), "above": _bytes(1), "above2": _bytes(1, 2), "opening": _bytes(3),
             "openings": _bytes(3, 4), "room": _bytes(5), "zone": _bytes(6)}),
    (FIELDS, {"field": _bytes(0), "offset": _bytes(0, 1), "cell": _bytes(2) | 1 << 32,
              "cell2": _bytes(2, 3) | 1 << 32, "changed": 1 << 32, "changes": 0xF << 32}),
    *((FIELDS, _whole(name))
      for name in ("text", "text1", "text2", "text3", "textabove", "textfirst")),
    (NESTING | WORDS, {"bracket": _bytes(0, 7), "inner": _bytes(0, 1, 2, 7), "outer": _bytes(3, 4),
                       "closed": _bytes(5, 6)}),
    (NESTING | WORDS, {"key": _low(2), "keys": _low(4)}),
    # In a record, "n" is the byte above, with "e" for east and "w" for west.
    (RECORDS, {"place": _low(2), "n": _bytes(2), "ne": _bytes(3), "nw": _bytes(4), "nn": _bytes(5),
               "nne": _bytes(6), "n2": _bytes(2, 3), "n3": _bytes(2, 3, 4), "nnn": _bytes(2, 5, 7),
               "nhigh": 0xF0 << 16, "nehigh": 0xF0F0 << 16}),
    (RECORDS, {"slope": _bytes(0), "plane": _bytes(1), "curve": _bytes(2), "surprise": _bytes(3),
               "mean": 0xFC << 32, "same": 0x7 << 40, "same8": _bytes(5)}),
    (X86, {"part": _bytes(0), "opcode": _bytes(0, 1, 3), "instruction": _low(4)}),
    (X86, {"op1": _bytes(0), "op2": _bytes(0, 2), "op3": _bytes(0, 2, 4), "full1": _low(2),
           "full2": _low(4), "full3": _low(6)}),
    (BASES, {"frame": 3 << 62, **{f"k{n}": 4**n - 1 for n in range(1, 25)}}),
    (SYMBOLS, _whole("symbol")),
    (SYMBOLS, {**{f"s{n}": _low(2 * n) for n in (1, 2, 3, 4)},
               "second": _bytes(2, 3), "third": _bytes(4, 5)}),
    # Orders in characters, with the open one: c0 to c3, then "c3+e1" to "c3+e4".
    (CHARS, {**{f"c{n}": _low(2 * n + 2) for n in range(4)},
             "skip1": _bytes(0, 1, 4, 5), "skip2": _bytes(0, 1, 4, 5, 6, 7)}),
    (CHARS, {f"e{n}": _low(2 * n) for n in range(1, 5)}),
    (CHARS, {"owed": 3}),
    (LOCAL | WORDS | CHARS, {"local": 511, "hints": 31 << 9}),
    # The bytes since the last break, modulo 2, 4, 8 and 16.
    (0, {f"mod{n}": n - 1 for n in (2, 4, 8, 16)}),
    # Hashes of this record so far, and of the two before it.
    (RECORDS, _whole("sofar")),
    (RECORDS, {"prior": _low(4), "priors": _low(8)}),
)  # fmt: skip


class Term(NamedTuple):
    feature: int
    mask: int
    scanners: int


TERMS = {
    name: Term(feature, mask, scanners)
    for feature, (scanners, masks) in enumerate(_FEATURES)
    for name, mask in masks.items()
}


def terms_of(context: str) -> list[Term]:
    """The three terms of a context; missing ones are "o0", which is no information."""
    return [TERMS[name] for name in [*context.split("+"), "o0", "o0"][:3]]
