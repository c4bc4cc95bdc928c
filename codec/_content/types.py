"""The answers that the classifier gives. No file stores these: each model numbers its own."""

from enum import Enum, auto
from typing import NamedTuple

MAX_DIMENSIONS = 64  # Of an array, as in numpy. The plans of `numeric` depend on it.


class ContentType(Enum):
    PROSE = auto()  # Text in Latin letters, or in an encoding of one byte.
    SCRIPT = auto()  # UTF-8 text in other scripts.
    SOURCE = auto()  # Text with many brackets and operators: source code, XML, JSON.
    LOG = auto()  # Lines with many numbers, or with long fields. The parameter separates fields.
    TABLE = auto()  # Rows of short fields. The parameter is the delimiter.
    UTF16 = auto()  # Once refined, the parameter is 1 if the high byte comes first.
    DNA = auto()
    RECORDS = auto()  # Of a fixed width in bytes, which is the parameter.
    NUMBERS = auto()  # Samples that change smoothly. The parameter is their stride in bytes.
    X86 = auto()
    BINARY = auto()  # None of the others.
    NOISE = auto()  # Compressed or encrypted, also as base64.
    # Only `subtypes.refined` gives the rest.
    MARKUP = auto()  # JSON, XML or HTML.
    FASTQ = auto()
    X86_64 = auto()


class Content(NamedTuple):
    type: ContentType
    parameter: int = 0


class Part(NamedTuple):
    """The bytes from `start` to `stop` of a block."""

    start: int
    stop: int
    content: Content


class Element(NamedTuple):
    """A type of number."""

    kind: str  # "i", "u" or "f", as in numpy.
    size: int  # Bytes: 1 to 8 for integers, and 2, 4 or 8 for floats.
    big_endian: bool = False


class ArrayLayout(NamedTuple):
    """Where an array lies in a frame's bytes. It is a hint: if wrong, it costs only size."""

    element: Element
    dimensions: tuple[int, ...] = (-1,)  # The last varies fastest. A first of -1 is open-ended.
    start: int = 0  # The bytes before the first element.
    transposed: bool = False  # The array that is meant has its dimensions the other way round.
