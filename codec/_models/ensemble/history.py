# cython: language_level=3
"""The past of the current sequence, and the hashes of the contexts that features make of it.

It keeps the last 65,535 symbols, and which of the last 255 the model missed.
"""

from typing import Any

import cython
from cython.cimports.codec._kernels.bits import popcount
from cython.cimports.codec._kernels.context_forest import ContextForest
from cython.cimports.codec._kernels.hashing import GOLDEN_MULTIPLIER
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.ensemble.history import MISS_MASK, SYMBOL_MASK, PreparedFeature
from cython.cimports.libc.stdint import uint32_t, uint64_t

from codec._models.ensemble.config import FeatureKind

LONGEST_RUN = cython.declare(uint32_t, 1 << 30)
SYMBOLS = cython.declare(uint32_t, FeatureKind.SYMBOLS)
MISSES = cython.declare(uint32_t, FeatureKind.MISSES)
RUN = cython.declare(uint32_t, FeatureKind.RUN)
HIT_RUN = cython.declare(uint32_t, FeatureKind.HIT_RUN)
PHASE = cython.declare(uint32_t, FeatureKind.PHASE)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _window(
    ring: cython.pointer[uint64_t], mask: uint64_t, age: uint64_t, feature: PreparedFeature
) -> uint64_t:
    """The hash of lags a to b, from hashes of whole prefixes. Before the start there are zeros."""
    newer: uint64_t = ring[(age + 1 - feature.a) & mask] if age >= feature.a else 0
    older: uint64_t = ring[(age - feature.b) & mask] if age > feature.b else 0
    return newer - older * feature.word


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rounded(length: uint32_t, places: uint32_t) -> uint64_t:
    """length + 1 with only its leading 1 and `places` more binary digits."""
    dropped: uint32_t = 0
    length += 1
    while length >> dropped >> places > 1:
        dropped += 1
    return length >> dropped << dropped


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _extend(lengths: cython.pointer[uint32_t], ended: cython.bint) -> cython.void:
    if ended:
        lengths[3], lengths[2], lengths[1], lengths[0] = lengths[2], lengths[1], lengths[0], 0
    elif lengths[0] < LONGEST_RUN:
        lengths[0] += 1


@cython.cfunc
@cython.exceptval(check=False)
def _power(base: uint64_t, exponent: uint64_t) -> uint64_t:
    result: uint64_t = 1
    while exponent:
        if exponent & 1:
            result *= base
        base *= base
        exponent >>= 1
    return result


@cython.final
@cython.cclass
class History:
    """`symbols` and `misses` are rings: entry n is the polynomial hash of the first n values."""

    def set_features(self, trees: list[Any]) -> None:
        """Takes the features of each tree, from a checked configuration."""
        features = [feature for tree in trees for feature in tree]
        self.storage = Region(len(features) * cython.sizeof(PreparedFeature))
        self.features = cython.cast(cython.pointer[PreparedFeature], self.storage.data)
        index: cython.int
        for index, (kind, a, b) in enumerate(features):
            if kind == FeatureKind.PARITY:
                self.features[index] = PreparedFeature(kind, 0, 0, a)
            else:
                self.features[index] = PreparedFeature(
                    kind, a, b, _power(GOLDEN_MULTIPLIER, abs(b - a) + 1)
                )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def set_keys(self, forest: ContextForest) -> cython.void:
        """Gives each tree the contexts of the next symbol."""
        features: cython.pointer[PreparedFeature] = self.features
        index: cython.int
        for index in range(forest.count):
            self.hash_contexts(features, forest.trees[index].max_depth, forest.trees[index].keys)
            features += forest.trees[index].max_depth

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self) -> cython.void:
        index: cython.int
        self.age = self.low_bits = self.last = self.symbols[0] = self.misses[0] = 0
        for index in range(4):
            self.runs[index] = self.hit_runs[index] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def original(self, lag: uint32_t) -> uint32_t:
        """The input `lag` symbols ago, or 0 if that is before the start or `lag` is 0."""
        return self.originals[(self.age - lag) & SYMBOL_MASK] if 0 < lag <= self.age else 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def append(self, symbol: uint32_t, original: uint32_t, missed: cython.bint) -> cython.void:
        """`symbol` is what was coded: `original`, or a difference that stands for it."""
        age: uint64_t = self.age
        self.originals[age & SYMBOL_MASK] = original
        self.low_bits = self.low_bits << 1 | symbol & 1
        self.symbols[(age + 1) & SYMBOL_MASK] = (
            self.symbols[age & SYMBOL_MASK] * GOLDEN_MULTIPLIER + symbol + 1
        )
        self.misses[(age + 1) & MISS_MASK] = self.misses[age & MISS_MASK] * GOLDEN_MULTIPLIER + (
            2 if missed else 1
        )
        _extend(self.runs, symbol != self.last)
        _extend(self.hit_runs, missed)
        self.last = symbol
        self.age = age + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def hash_contexts(
        self,
        features: cython.pointer[PreparedFeature],
        count: cython.int,
        keys: cython.pointer[uint64_t],
    ) -> cython.void:
        """Sets keys[1] to keys[count], each from the one before and the value of a feature."""
        key: uint64_t = keys[0]
        value: uint64_t
        index: cython.int
        for index in range(count):
            feature: PreparedFeature = features[index]
            if feature.kind == SYMBOLS:
                value = _window(self.symbols, SYMBOL_MASK, self.age, feature)
            elif feature.kind == MISSES:
                value = _window(self.misses, MISS_MASK, self.age, feature)
            elif feature.kind == RUN:
                value = _rounded(self.runs[feature.a], feature.b)
            elif feature.kind == HIT_RUN:
                value = _rounded(self.hit_runs[feature.a], feature.b)
            elif feature.kind == PHASE:
                value = self.age % feature.a // feature.b
            else:
                value = popcount(self.low_bits & feature.word) & 1
            key = (key ^ value) * GOLDEN_MULTIPLIER
            key ^= key >> 29
            keys[index + 1] = key
