"""Trained tables as bytes, and back. docs/format/counts.md is the contract."""

import sys
from array import array
from collections.abc import Callable
from itertools import compress

from codec._models.counts.forest import PairTrees
from codec._models.counts.indexing import LETTERS, TALLIES, TOKENS, Fitted, engine, listings_of
from codec._util.binary import FieldReader, counted, varint
from codec._util.suffixes import MAX_LENGTH

_ROW = 32  # Bytes.
_STILL = bytes(_ROW)


def dump(fitted: Fitted) -> bytes:
    fields = [varint(fitted.lines + 2 * fitted.script), varint(len(fitted.forest.pairs))]
    before = -1
    for (first, second), count in sorted(fitted.forest.pairs.items()):
        fields += varint(257 * first + second - before - 1), varint(count - 1)
        before = 257 * first + second
    weights = _little_endian(fitted.tables.weight_changes()).tobytes()
    rows = [weights[at : at + _ROW] for at in range(0, len(weights), _ROW)]
    moved = bytes(row != _STILL for row in rows)
    fields += moved, *compress(rows, moved), counted(fitted.tables.index_bytes())
    return b"".join([*fields, *map(counted, fitted.lexicons), counted(fitted.vectors)])


def restore(state: memoryview, alphabet_size: int, check_memory: Callable[[int], None]) -> Fitted:
    """Trusts nothing. Tables that pass here keep every span inside its fork."""
    reader = FieldReader(state, "model")
    script, lines = divmod(reader.varint(), 2)
    if script > LETTERS:
        raise reader.damaged("its script is unknown")
    forest = _read_forest(reader, alphabet_size)
    moved = reader.take(engine().ALL_ROWS)
    weights = array("h", b"".join(reader.take(_ROW) if each else _STILL for each in moved))
    index, *lexicons, vectors = (reader.counted() for _ in range(TOKENS + 3))
    reader.finish()
    if len(index) != 4 * forest.words:
        raise reader.damaged("its index has the wrong size")
    listings = listings_of(lexicons)
    listed = sum(listing.items for listing in listings[TALLIES:])
    expected = engine().VECTOR_BYTES * (engine().ALL_FIXED_VECTORS - 1 + listed)
    if (vectors or listed) and len(vectors) != expected:
        raise reader.damaged("its vectors are not those that its lexicons list")
    check_memory(2 * len(state) + len(index) + sum(listing.memory for listing in listings))
    fitted = Fitted(forest, bool(lines), script)
    if not fitted.tables.load_index(index):
        raise reader.damaged("its index contradicts its counts")
    fitted.tables.load_weights(_little_endian(weights))
    fitted.take_lexicons(listings)
    fitted.take_vectors(vectors)
    return fitted


def _read_forest(reader: FieldReader, alphabet_size: int) -> PairTrees:
    pairs, at = {}, -1
    for _ in range(min(reader.varint(), 257**2 + 1)):
        at += reader.varint() + 1
        pair = divmod(at, 257)
        pairs[pair] = reader.varint() + 1
        if not all(symbol < alphabet_size or symbol == 256 for symbol in pair):
            raise reader.damaged("a counted symbol is outside the alphabet")
    if sum(pairs.values()) > MAX_LENGTH or not (forest := PairTrees(pairs)).is_closed:
        raise reader.damaged("its counts are those of no text")
    return forest


def _little_endian(numbers: array) -> array:
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
