"""A context set: for one kind of data, the model's inputs in order of value, and its rates.

In `items`, a "|" ends a level and each level includes those before it. "word+o1" is a context
(see terms.py), "@o1" selects a row of mixer weights, and "=8" is a match model that hashes the last
64 / 8 bytes. `python -m tools.tune.mix` proposes an order and the rates.
"""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """The number of a context set in a plan."""

    GENERAL = 0  # Any bytes: trained models, and in the second edition mixed binary data.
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


class ContextSet(NamedTuple):
    items: str
    weight_rate: int = 5000  # The mixer's learning rates, before levels.py scales them.
    bias_rate: int = 1600
    boost: int = 1200  # At first both rates are higher by this many 256ths,
    half_life: int = 150  # and the extra halves in this many times 256 updates.
    first_weight: int = 30000  # About the sum of the contexts' initial weights; 2**14 is 1.
    overshoot: int = 3000  # Of 2**15: see `update_slots`. saving/tables.py needs it to be 0.
    rate_table: int = 2  # For the slots' counters: from 0, fast to adapt, to 4, slow.
    stationary: bool = False  # Slots count visits, and do not favour the latest nibble.
    bypass: bool = True  # Whether a confident match may skip the mixer. Queries never do.
    # The rest came with the second edition, and their defaults are what the first did.
    high_level_rates: tuple[int, ...] = ()  # In place of RATES from level 8 on.
    skip_bits: int = 0  # Slots seldom learn from an error below 2**-this; 0 to always learn.
    tied: bool = False  # Whether the mixer is that of tied_mixer.py.
    zero_as: int = 0  # The byte that scanners of text see for a zero; 10 ends a line.
    bypass_factor: int = 1  # A bypass may fail this many times as often as the level says.
    bypass_length: int = 1  # The bytes that a match must have got right to offer a bypass.


RATES = ContextSet._fields[1:8]
