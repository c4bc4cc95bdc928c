"""A menu lists, for one kind of data, what the engine can use, by what it earns for its time.

In `items`, a "|" ends a level and each level includes those before it. "word+o1" is a context
(see terms.py), "@o1" a selector of weights and "=8" a match. `python -m tools.tune.mix` proposes an
order and the numbers. The menus themselves are in editions/.
"""

from enum import IntEnum
from typing import NamedTuple


class ContentKind(IntEnum):
    """A recipe's number in a plan."""

    GENERAL = 0  # Any bytes, with no look at them: trained models; later, mixed binary data.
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
    UTF16 = 15


class Menu(NamedTuple):
    items: str
    weight_rate: int = 5000
    bias_rate: int = 1600
    boost: int = 1200
    half_life: int = 150
    first_weight: int = 30000
    overshoot: int = 3000  # Of 2**15; packing.py needs 0 in trained models.
    patience: int = 2  # 0 to 4: how long a slot remembers.
    timeless: bool = False  # See parts/slots.py.
    shortcuts: bool = True  # See parts/shortcut.py. Frozen queries know none.
    # The rest came with the second edition, and their defaults are what the first did.
    rich_rates: tuple[int, ...] = ()  # In place of RATES from level 8 on.
    thrift: int = 0  # Steps that miss under 2**-this seldom write their slots; 0 for none.
    tied: bool = False  # Whether the mixer is that of parts/tied.py.
    zero_as: int = 0  # What scanners of text take a zero for. At 10 it ends a line.
    boldness: int = 1  # A shortcut may fail this many times as often as the level says.
    shortest_guess: int = 1  # The bytes that a match must have got right to offer a shortcut.


RATES = Menu._fields[1:8]
