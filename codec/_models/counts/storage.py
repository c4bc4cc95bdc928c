"""Trained tables as bytes, and back. docs/format/counts.md is the contract."""

import sys
from array import array
from collections.abc import Callable
from itertools import compress

from codec._models.counts.fitted import (
    COUNT_TABLES,
    LETTERS,
    TOKEN_TABLE,
    Fitted,
    engine,
    packed_tables_of,
)
from codec._models.counts.forest import BREAK, SYMBOLS, PairTrees
from codec._util.binary import FieldReader, counted, varint
from codec._util.suffixes import MAX_LENGTH

_ROW = 32  # Bytes.
_UNCHANGED = bytes(_ROW)


def dump(fitted: Fitted) -> bytes:
    fields = [varint(fitted.lines + 2 * fitted.script), varint(len(fitted.forest.pairs))]
    before = -1
    for (first, second), count in sorted(fitted.forest.pairs.items()):
        fields += varint(SYMBOLS * first + second - before - 1), varint(count - 1)
        before = SYMBOLS * first + second
    weights = _little_endian(fitted.tables.weight_changes()).tobytes()
    rows = [weights[at : at + _ROW] for at in range(0, len(weights), _ROW)]
    changed = bytes(row != _UNCHANGED for row in rows)
    fields += changed, *compress(rows, changed), counted(fitted.tables.index_bytes())
    return b"".join([*fields, *map(counted, fitted.context_tables), counted(fitted.vectors)])


def restore(state: memoryview, alphabet_size: int, check_memory: Callable[[int], None]) -> Fitted:
    """Trusts nothing. Tables that pass here keep every span inside its node."""
    reader = FieldReader(state, "model")
    script, lines = divmod(reader.varint(), 2)
    if script > LETTERS:
        raise reader.damaged("its script is unknown")
    forest = _read_forest(reader, alphabet_size)
    changed = reader.take(engine().ALL_ROWS)
    weights = array("h", b"".join(reader.take(_ROW) if each else _UNCHANGED for each in changed))
    index, *context_tables, vectors = (reader.counted() for _ in range(TOKEN_TABLE + 3))
    reader.finish()
    if len(index) != 4 * forest.words:
        raise reader.damaged("its index has the wrong size")
    packed_tables = packed_tables_of(context_tables)
    listed = sum(packed_table.items for packed_table in packed_tables[COUNT_TABLES:])
    expected = engine().VECTOR_BYTES * (engine().ALL_FIXED_VECTORS - 1 + listed)
    if (vectors or listed) and len(vectors) != expected:
        raise reader.damaged("its vectors are not those that its context tables list")
    check_memory(
        2 * len(state) + len(index) + sum(packed_table.memory for packed_table in packed_tables)
    )
    fitted = Fitted(forest, bool(lines), script)
    if not fitted.tables.load_index(index):
        raise reader.damaged("its index contradicts its counts")
    fitted.tables.load_weights(_little_endian(weights))
    fitted.take_context_tables(packed_tables)
    fitted.take_vectors(vectors)
    return fitted


def _read_forest(reader: FieldReader, alphabet_size: int) -> PairTrees:
    pairs, at = {}, -1
    for _ in range(min(reader.varint(), SYMBOLS**2 + 1)):
        at += reader.varint() + 1
        pair = divmod(at, SYMBOLS)
        pairs[pair] = reader.varint() + 1
        if not all(symbol < alphabet_size or symbol == BREAK for symbol in pair):
            raise reader.damaged("a counted symbol is outside the alphabet")
    if sum(pairs.values()) > MAX_LENGTH or not (forest := PairTrees(pairs)).is_closed:
        raise reader.damaged("its counts are those of no text")
    return forest


def _little_endian(numbers: array) -> array:
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
