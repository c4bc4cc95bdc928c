"""The names in a context set. A term is some bits of one feature; "word+o1" joins up to three.

A context's name salts its hash, so stored frames depend on the very names: only ever add terms.
"""

from typing import NamedTuple


def _bytes(*places: int) -> int:
    return sum(0xFF << 8 * place for place in places)


def _low(count: int) -> int:
    return _bytes(*range(count))


def _whole(name: str) -> dict[str, int]:
    return {name: _low(8)}


def _followers(name: str) -> dict[str, int]:
    return {f"{name}x{count}": _low(count) for count in (1, 2, 3, 4)}


# The terms of each feature of parts/layout.pxd.
_MASKS: dict[str, dict[str, int]] = {
    "NOTHING": {"o0": 0},
    # The last 8 bytes: oN is the last N, bN the N-th last alone, hN the high bits of the last N.
    "RECENT": {**{f"o{n}": _low(n) for n in range(1, 9)},
               **{f"b{n}": _bytes(n - 1) for n in range(2, 9)},
               "b23": _bytes(1, 2), "b34": _bytes(2, 3), "b234": _bytes(1, 2, 3),
               "b5678": _bytes(4, 5, 6, 7), "high": 0x80, "h1": 0xF0,
               "h2": 0xF0F0, "h3": 0xF0F0F0, "h4": 0xF0F0F0F0, "h6": 0xE0E0E0E0E0E0},
    "OLDER": {"older2": _low(2), "older4": _low(4), "older8": _low(8)},
    # Each match's expected byte and strength, before and after it looks for a better one.
    "EXPECTED": {"expected": 0x3FF, "expected2": 0x3FF << 16},
    "MATCHES": {"match": _bytes(1), "match2": _bytes(3), "matched": _bytes(0)},
    # Known only within a step, so for selectors alone: how many slots were found and held a single
    # nibble, which of the first few did, and which matches agree with the nibbles so far.
    "FOUND": {"found": _bytes(0), "single": _bytes(1), "first2": 0xF << 16, "first4": 0xFF << 16,
              "first6": 0xFFF << 16, "next4": 0xFF << 24, "standing": 0xFFF << 48},
    "WORD": _whole("word"), "WORD1": _whole("word1"),
    "WORD2": _whole("word2"), "WORD3": _whole("word3"),
    "SHAPE": {"shape1": _low(1), "shape2": _low(2), "shape3": _low(3), "shape4": _low(4),
              "sounds3": 0x3F << 32, "sounds6": 0xFFF << 32, "sounds10": 0xFFFFF << 32},
    "MARKS": {"mark": _low(1), "marks2": _low(2), "marks3": _low(3), "marks6": _low(6)},
    "LETTERS": {f"letters{n}": _low(n) for n in (2, 3, 4, 5, 6, 7, 8)},
    "STEM": {"length": _bytes(0), "stem": _bytes(1, 2), "stem1": _bytes(3, 4),
             "stem2": _bytes(5, 6), "ending1": _bytes(7)},
    "FOLLOWERS1": _followers("after1"), "FOLLOWERS2": _followers("after2"),
    "FOLLOWERS3": _followers("after3"), "WORD_FOLLOWER": _followers("afterword"),
    "LINE": {"column": _bytes(0), "above": _bytes(1), "above2": _bytes(1, 2), "opening": _bytes(3),
             "openings": _bytes(3, 4), "room": _bytes(5), "zone": _bytes(6)},
    "FIELD": {"field": _bytes(0), "offset": _bytes(0, 1), "cell": _bytes(2) | 1 << 32,
              "cell2": _bytes(2, 3) | 1 << 32, "changed": 1 << 32, "changes": 0xF << 32},
    "FIELD_TEXT": _whole("text"), "FIELD1": _whole("text1"), "FIELD2": _whole("text2"),
    "FIELD3": _whole("text3"), "FIELD_ABOVE": _whole("textabove"),
    "FIELD_FIRST": _whole("textfirst"),
    "ENCLOSING": {"bracket": _bytes(0, 7), "inner": _bytes(0, 1, 2, 7), "outer": _bytes(3, 4),
                  "closed": _bytes(5, 6)},
    "KEY": {"key": _low(2), "keys": _low(4)},
    # In a record, "n" is the byte above, with "e" for east and "w" for west.
    "RECORD": {"place": _low(2), "n": _bytes(2), "ne": _bytes(3), "nw": _bytes(4), "nn": _bytes(5),
               "nne": _bytes(6), "n2": _bytes(2, 3), "n3": _bytes(2, 3, 4), "nnn": _bytes(2, 5, 7),
               "nhigh": 0xF0 << 16, "nehigh": 0xF0F0 << 16},
    "EXTRAPOLATIONS": {"slope": _bytes(0), "plane": _bytes(1), "curve": _bytes(2),
                       "surprise": _bytes(3), "mean": 0xFC << 32, "same": 0x7 << 40,
                       "same8": _bytes(5), "tally": _bytes(6)},
    "INSTRUCTION": {"part": _bytes(0), "opcode": _bytes(0, 1, 3), "instruction": _low(4)},
    "OPCODES": {"op1": _bytes(0), "op2": _bytes(0, 2), "op3": _bytes(0, 2, 4), "full1": _low(2),
                "full2": _low(4), "full3": _low(6)},
    "BASES": {"frame": 3 << 62, **{f"k{n}": 4**n - 1 for n in range(1, 25)}},
    "SYMBOL": _whole("symbol"),
    "SYMBOLS": {**{f"s{n}": _low(2 * n) for n in (1, 2, 3, 4)},
                "second": _bytes(2, 3), "third": _bytes(4, 5)},
    # Orders in characters, with the open one: c0 to c3, then "c3+e1" to "c3+e4".
    "CHARS": {**{f"c{n}": _low(2 * n + 2) for n in range(4)},
              "skip1": _bytes(0, 1, 4, 5), "skip2": _bytes(0, 1, 4, 5, 6, 7)},
    "OLDER_CHARS": {f"e{n}": _low(2 * n) for n in range(1, 5)},
    "OWED": {"owed": 3},  # The bytes that an unfinished UTF-8 character lacks.
    "LOCAL": {"local": 511, "hints": 31 << 9},
    # The bytes since the last break, modulo 2, 4, 8 and 16.
    "POSITION": {f"mod{n}": n - 1 for n in (2, 4, 8, 16)},
    # Hashes of this record so far, and of the two before it.
    "PART": _whole("sofar"),
    "PRIOR": {"prior": _low(4), "priors": _low(8)},
    # The last N bases, by the run's binarisation; and each auxiliary match's next base and
    # confidence.
    "STRAND": {f"bases{n}": 4**n - 1 for n in (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 14, 16, 18)},
    "CODON": {"codon": 3},
    "REPEATS": {"near": _bytes(0), "far": _bytes(1), "nearbase": 0xE0, "farbase": 0xE000,
                "agreement": 0xE0E0, "ratings": 0x3F3F},
    "NAME": _whole("name"), "GAP": _whole("gap"),
    "NAMES": {"name1": _low(2), "name2": _bytes(2, 3), "name3": _bytes(4, 5), "names2": _low(4),
              "names3": _low(6)},
    "TOPICS": {"topic": _low(2), "topic2": _bytes(2, 3)},
    "LINE_TEXT": {"line": _low(4), "form": _bytes(4, 5, 6, 7)},
    "NUMBER": {"number": _low(2), "numbers": _low(4), "number2": _bytes(0, 1, 4, 5)},
    "OLDER_FIELDS": {f"text{n + 4}": _bytes(2 * n, 2 * n + 1) for n in range(4)},
    # Two bits for each of the last steps: its quantised surprisal.
    "SURPRISES": {f"miss{n}": 4**n - 1 for n in (1, 2, 3, 4)},
}  # fmt: skip

# The features that need each scanner. The rest are always kept up.
_SCANNED = {
    "SCAN_WORDS": "WORD WORD1 WORD2 WORD3 SHAPE MARKS LETTERS STEM WORD_FOLLOWER ENCLOSING "
    "KEY LOCAL NAME NAMES GAP TOPICS LINE_TEXT NUMBER",
    "SCAN_FOLLOWERS": "FOLLOWERS1 FOLLOWERS2 FOLLOWERS3 WORD_FOLLOWER",
    "SCAN_LINES": "LINE",
    "SCAN_FIELDS": "FIELD FIELD_TEXT FIELD1 FIELD2 FIELD3 FIELD_ABOVE FIELD_FIRST OLDER_FIELDS",
    "SCAN_NESTING": "ENCLOSING KEY",
    "SCAN_RECORDS": "RECORD EXTRAPOLATIONS PART PRIOR",
    "SCAN_X86": "INSTRUCTION OPCODES",
    "SCAN_BASES": "BASES",
    "SCAN_SYMBOLS": "SYMBOL SYMBOLS",
    "SCAN_CHARS": "CHARS OLDER_CHARS OWED LOCAL",
    "SCAN_LOCAL": "LOCAL",
    "SCAN_REPEATS": "STRAND CODON REPEATS",
    "SCAN_NAMES": "NAME NAMES GAP TOPICS LINE_TEXT NUMBER",
}


def scanners_of(feature: str) -> list[str]:
    return [scanner for scanner, features in _SCANNED.items() if feature in features.split()]


class Term(NamedTuple):
    feature: str
    mask: int


TERMS = {
    name: Term(feature, mask) for feature, masks in _MASKS.items() for name, mask in masks.items()
}


def terms_of(context: str) -> list[Term]:
    """The three terms of a context; missing ones are "o0", which is no information."""
    return [TERMS[name] for name in [*context.split("+"), "o0", "o0"][:3]]
