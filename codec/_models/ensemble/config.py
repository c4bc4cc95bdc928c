"""Which experts run: the content of a plan. docs/format/ensemble.md is the specification."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, IntFlag
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, Self

from codec._util.binary import FieldReader, varint
from codec._util.errors import UnsupportedError

MAX_LAG = (1 << 16) - 1
MAX_MISS_LAG = 255
MAX_PERIOD = 1 << 31
MAX_EXTRA_TREES = 8
MAX_FEATURES = 47
MAX_STATES = 64
KINDS = 16  # With room for later ones.
# The additive expert and HMMs keep tables that grow with the alphabet.
SMALL_ALPHABET = 32
HMM_ALPHABET = 256


class FeatureKind(IntEnum):
    """What a feature looks at. A miss is a symbol that the model did not favour."""

    SYMBOLS = 0  # The symbols from lag `a` to lag `b`.
    MISSES = 1  # Which of those were missed.
    RUN = 2  # The length of the run of equal symbols `a` runs ago, to `b` binary places.
    HIT_RUN = 3  # Likewise for the stretches between misses.
    PHASE = 4  # The position in the sequence, modulo `a`, in steps of `b`.
    PARITY = 5  # Of the symbols at the lags whose bits are set in `a`; bit 0 is lag 1. `b` is 0.


class Feature(NamedTuple):
    kind: FeatureKind
    a: int
    b: int

    def numbers(self) -> tuple[int, ...]:
        """As a plan lists it. A single lag, the commonest feature, takes one number."""
        return (KINDS - 1 + self.a,) if self == (FeatureKind.SYMBOLS, self.a, self.a) else self

    def is_valid(self) -> bool:
        if self.kind in (FeatureKind.RUN, FeatureKind.HIT_RUN):
            return self.a < 4 and self.b <= 16
        if self.kind == FeatureKind.PARITY:
            return self.b == 0
        if self.kind == FeatureKind.PHASE:
            return 1 <= self.b <= self.a <= MAX_PERIOD
        return (
            1 <= self.a <= self.b <= (MAX_LAG if self.kind == FeatureKind.SYMBOLS else MAX_MISS_LAG)
        )


Tree = tuple[Feature, ...]
"""Each feature refines the context made of those before it."""


class Edge(NamedTuple):
    """An HMM in `state` emits `symbol` and goes to `target`, with odds `weight_of(code)`."""

    state: int
    symbol: int
    target: int
    code: int


def weight_of(code: int) -> int:
    return (16 + code % 16) << code // 16


class Part(IntFlag):
    """The bits of a plan's first number."""

    MISSES = 1
    HIT_RUN = 2
    RUNS = 4
    ADDITIVE = 8
    TREES = 16
    HMM = 32
    DIFFERENCE = 64


STANDARD = Part.MISSES | Part.HIT_RUN | Part.RUNS | Part.ADDITIVE


def lags(*distances: int) -> Tree:
    return tuple(Feature(FeatureKind.SYMBOLS, lag, lag) for lag in distances)


def _windows(kind: FeatureKind, depths: Iterable[int]) -> Tree:
    return tuple(Feature(kind, near + 1, far) for near, far in pairwise((0, *depths)))


def _tree(*features: tuple[FeatureKind, int, int]) -> Tree:
    return tuple(Feature(*feature) for feature in features)


_DEEP = (*range(1, 25), 26, 28, 30, 32, 35, 38, 42, 46, 50, 56, 64, 80, 128, 256)
_S, _R, _C = FeatureKind.SYMBOLS, FeatureKind.RUN, FeatureKind.HIT_RUN
STANDARD_TREES = {
    Part.MISSES: _windows(FeatureKind.MISSES, range(1, 25)),
    Part.HIT_RUN: _tree((_C, 0, 0), (_S, 1, 3), (_C, 0, 2), (_C, 0, 4), (_S, 4, 6), (_C, 0, 8)),
    Part.RUNS: _tree(
        (_S, 1, 1), (_R, 0, 0), (_R, 0, 1), (_R, 0, 2), (_R, 1, 0), (_R, 0, 4), (_R, 2, 0),
        (_R, 1, 2), (_R, 0, 10), (_R, 3, 0),
    ),
}  # fmt: skip


@lru_cache(maxsize=16)
def suffix_tree(alphabet_size: int) -> Tree:
    """The ordinary context tree. It skips depths where single ones would only cost time."""
    if alphabet_size <= 4:
        return _windows(FeatureKind.SYMBOLS, _DEEP)
    if alphabet_size <= SMALL_ALPHABET:
        return _windows(FeatureKind.SYMBOLS, (*range(1, 9), 10, 12, 16, 24))
    return _windows(FeatureKind.SYMBOLS, (1, 2, 3, 4, 6))


@dataclass(frozen=True)
class EnsembleConfig:
    """The suffix tree, the `standard` experts, trees of the encoder's own and an HMM.

    With a `difference`, they all see each symbol less the one at that lag, modulo the alphabet.
    """

    standard: Part
    trees: tuple[Tree, ...] = ()
    hmm: tuple[Edge, ...] = ()
    difference: int = 0

    @classmethod
    def default(cls, alphabet_size: int) -> Self:
        """What runs until a plan says otherwise."""
        return cls(STANDARD if alphabet_size <= 4 else Part(0))

    def all_trees(self, alphabet_size: int) -> list[Tree]:
        standard = (tree for part, tree in STANDARD_TREES.items() if part in self.standard)
        return [suffix_tree(alphabet_size), *standard, *self.trees]

    def pack(self) -> bytes:
        parts, numbers = self.standard, []
        if self.difference:
            parts |= Part.DIFFERENCE
            numbers.append(self.difference)
        if self.trees:
            parts |= Part.TREES
            numbers.append(len(self.trees))
            for tree in self.trees:
                numbers += [
                    len(tree),
                    *(number for feature in tree for number in feature.numbers()),
                ]
        if not self.hmm:
            return b"".join(map(varint, [parts, *numbers]))
        return b"".join(map(varint, [parts | Part.HMM, *numbers])) + pack_hmm(self.hmm)

    @classmethod
    def unpack(cls, plan: bytes, alphabet_size: int) -> Self:
        """Checks everything, since the kernels trust a configuration."""
        reader = FieldReader(plan, "plan")
        number = reader.varint()
        if number >= 2 * Part.DIFFERENCE:
            raise UnsupportedError.of("expert in a plan")
        parts = Part(number)
        limits = {Part.ADDITIVE: SMALL_ALPHABET, Part.HMM: HMM_ALPHABET}
        if any(part in parts and alphabet_size > limit for part, limit in limits.items()):
            raise reader.damaged("the alphabet is too large for one of its experts")
        difference = _count(reader, MAX_LAG) if Part.DIFFERENCE in parts else 0
        count = _count(reader, MAX_EXTRA_TREES) if Part.TREES in parts else 0
        trees = tuple(_unpack_tree(reader) for _ in range(count))
        hmm = _unpack_hmm(reader, alphabet_size) if Part.HMM in parts else ()
        reader.finish()
        return cls(parts & STANDARD, trees, hmm, difference)


def _count(reader: FieldReader, most: int) -> int:
    count = reader.varint()
    if not 1 <= count <= most:
        raise reader.damaged("a count is out of range")
    return count


def _unpack_tree(reader: FieldReader) -> Tree:
    features: list[Feature] = []
    for _ in range(_count(reader, MAX_FEATURES)):
        kind = reader.varint()
        if kind >= KINDS:
            features += lags(kind - KINDS + 1)
        elif kind <= max(FeatureKind):
            features.append(Feature(FeatureKind(kind), reader.varint(), reader.varint()))
        else:
            raise UnsupportedError.of("feature in a plan")
        if not features[-1].is_valid():
            raise reader.damaged("a feature is out of range")
    return tuple(features)


def pack_hmm(edges: tuple[Edge, ...]) -> bytes:
    """`edges` are sorted, and every state up to the last has one."""
    states = edges[-1].state + 1
    packed = bytearray(varint(states))
    for state in range(states):
        own = [edge for edge in edges if edge.state == state]
        packed += varint(len(own))
        previous = -1
        for edge in own:
            place = edge.symbol * states + edge.target
            packed += varint(place - previous - 1) + bytes([edge.code])
            previous = place
    return bytes(packed)


def _unpack_hmm(reader: FieldReader, alphabet_size: int) -> tuple[Edge, ...]:
    states, edges = _count(reader, MAX_STATES), []
    for state in range(states):
        place = -1
        for _ in range(_count(reader, alphabet_size * states)):
            place += reader.varint() + 1
            if place >= alphabet_size * states:
                raise reader.damaged("an edge of its HMM is out of range")
            edges.append(Edge(state, *divmod(place, states), reader.byte()))
    return tuple(edges)
