"""For each kind of data, what the engine can use, in order of what it earns for its time.

In `items`, a "|" ends a level and each level includes those before it. "word+o1" is a context
(see terms.py), "@o1" a selector of weights and "=8" a match. `python -m tools.tune_mix` chose the
order and the numbers. Frames depend on them for ever: add kinds, and never change one.
"""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """A recipe's number in a plan."""

    GENERAL = 0  # Any bytes, with no look at them: trained models.
    SYMBOLS = 1  # Symbols of two or three bytes.
    PROSE = 2  # Text in Latin letters.
    SCRIPT = 3  # Text in other scripts.
    MARKUP = 4  # Source code, XML, JSON.
    LOG = 5  # Lines with many numbers; the parameter separates their fields.
    TABLE = 6  # The parameter is the delimiter.
    BINARY = 7
    RECORDS = 8  # The parameter is their width.
    NUMBERS = 9  # Arrays; the parameter is the width of a sample.
    X86 = 10
    DNA = 11
    NOISE = 12
    FEW = 13  # Up to 15 numbered symbols.
    NUMBERED = 14  # Up to 255 numbered symbols; those up to the parameter are blanks.


class Menu(NamedTuple):
    items: str
    weight_rate: int = 5000
    bias_rate: int = 1600
    boost: int = 1200
    half_life: int = 150
    first_weight: int = 30000
    patience: int = 2  # 0 to 4: how long a slot remembers.


MENUS = {
    Kind.GENERAL: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.SYMBOLS: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.PROSE: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.SCRIPT: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.MARKUP: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.LOG: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.TABLE: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.BINARY: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.RECORDS: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.NUMBERS: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.X86: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.DNA: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.NOISE: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.FEW: Menu("o2 o4 =8 | o1 | o3 | o6"),
    Kind.NUMBERED: Menu("o2 o4 =8 | o1 | o3 | o6"),
}
