import contextlib
import datetime
import enum
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from codec import CodecError, Sequences
from codec._symbols.alphabet import pack_alphabet, unpack_alphabet
from codec._symbols.symbols import to_symbols
from codec._symbols.text import letters27, split_tokens
from codec._util.binary import FieldReader, varint
from tests.symbols.examples import INPUTS, VALUES, assert_same


@pytest.mark.parametrize("name", INPUTS)
def test_every_container_is_restored(name):
    assert_same(to_symbols(INPUTS[name], exact=True).restore(), INPUTS[name])


@given(
    arrays.arrays(arrays.integer_dtypes() | arrays.unsigned_integer_dtypes(), st.integers(0, 40))
)
def test_codes_are_ranks(values):
    symbols = to_symbols(values)
    alphabet = sorted(set(values.tolist()))
    assert list(symbols.alphabet) == alphabet
    assert symbols.codes.tolist() == [alphabet.index(value) for value in values.tolist()]


def test_codes_widen_above_256_symbols():
    assert to_symbols(range(256)).codes.dtype == np.uint8
    assert to_symbols(range(257)).codes.dtype == np.uint32


def test_order_of_appearance_does_not_show_in_the_alphabet():
    values = ["b", 2, ("a", 1), b"z", -1, "a"]
    assert to_symbols(values).alphabet == to_symbols(values[::-1]).alphabet


def test_equal_values_are_one_symbol_when_measured():
    level = enum.IntEnum("level", "LOW HIGH")
    symbols = to_symbols([1, 1.0, np.int8(1), level.HIGH, Decimal(2), 0.0, -0.0])
    assert (symbols.alphabet, symbols.codes.tolist()) == ([0, 1, 2], [1, 1, 1, 2, 2, 0, 0])
    assert len(to_symbols(np.array([0.0, -0.0])).alphabet) == 1


@pytest.mark.parametrize(
    "data",
    [
        [1, None, 2],
        [1, float("nan")],
        ["a", pd.NA],
        ["a", pd.NaT],
        [(1, 2), (1, None)],
        np.array([1, np.nan]),
        np.array(["2020", "NaT"], "M8[Y]"),
        np.ma.array([1, 2], mask=[0, 1]),
        pd.Series([1, None], dtype="Int64"),
        pd.Series(["a", None], dtype="category"),
    ],
)
def test_a_missing_value_is_named_by_position(data):
    with pytest.raises(ValueError, match="position 1 is missing"):
        to_symbols(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([0.1, 0.7], "discretize"),
        (np.array([1, np.inf]), "discretize"),
        ([[1, 2], [3]], "Sequences"),
        (np.zeros((2, 1)), "shape"),
        (pd.DataFrame({"a": [1]}), "shape"),
        (np.zeros(2, complex), "dtype"),
        ({1, 2}, "not set"),
        (7, "not int"),
    ],
)
def test_what_is_no_sequence_of_symbols_is_refused(data, message):
    with pytest.raises((ValueError, TypeError), match=message):
        to_symbols(data)


@pytest.mark.parametrize(
    ("data", "alphabet", "codes"),
    [
        (b"\x01\x05", 128, [1, 5]),
        ("AB", 128, [65, 66]),
        ("GA", "TGCA", [1, 3]),
        ("GA", set("TGCA"), [2, 0]),
        ([True, False], 2, [1, 0]),
        (np.array([2.0, 0.0]), 3, [2, 0]),
        (np.array([7], np.uint8), 1000, [7]),
        ([0.5, 1.5], [1.5, 0.5], [1, 0]),
        ([-1], range(-1, 2), [0]),
    ],
)
def test_declared_alphabets(data, alphabet, codes):
    assert to_symbols(data, alphabet).codes.tolist() == codes
    assert_same(to_symbols(data, alphabet, exact=True).restore(), data)


@pytest.mark.parametrize(
    ("data", "alphabet", "message"),
    [
        ([0, 2], 2, "2 is outside"),
        ([-1], 2, "-1 is outside"),
        (["x"], 1 << 24, "'x'"),
        ("ACGN", "ACGT", "'N' is not in"),
        ("a", "aa", "twice"),
        ("a", 0, "1 to"),
        ("a", 10**30, "1 to"),
    ],
)
def test_a_wrong_declaration_is_refused(data, alphabet, message):
    with pytest.raises(ValueError, match=message):
        to_symbols(data, alphabet)


def test_any_hashable_value_can_be_measured():
    days = [datetime.date(2020, 1, day) for day in (2, 1, 2)]
    assert to_symbols(days).codes.tolist() == [1, 0, 1]
    assert to_symbols(pd.cut(pd.Series([9, 1, 8]), 2)).codes.tolist() == [1, 0, 1]


def test_breaks_leave_out_empty_sequences():
    assert to_symbols(Sequences(["", "ab", "", "c", "de", ""])).breaks.tolist() == [2, 3]


@pytest.mark.parametrize("wrong", ["abc", [1, 2], pd.DataFrame({"a": [1]})])
def test_sequences_refuses_one_flat_sequence(wrong):
    with pytest.raises(TypeError):
        Sequences(wrong)


@settings(max_examples=150)
@given(
    st.lists(VALUES)
    | st.lists(st.integers(-300, 300) | st.integers())
    | st.lists(st.text("ab\ud800é"))
    | st.text()
)
def test_alphabets_survive_packing(values):
    alphabet = to_symbols(values, exact=True).alphabet
    reader = FieldReader(pack_alphabet(alphabet), "test")
    assert repr(list(unpack_alphabet(reader))) == repr(list(alphabet))
    assert not reader.remaining


def test_a_dense_alphabet_takes_a_few_bytes():
    packed = pack_alphabet(range(1 << 24))
    assert len(packed) <= 10
    assert unpack_alphabet(FieldReader(packed, "test")) == range(1 << 24)


@settings(max_examples=300)
@given(st.integers(0, 5), st.integers(0, 4), st.lists(st.integers(0, 9) | st.integers(0, 255)))
def test_arbitrary_bytes_give_distinct_symbols_or_an_error(count, layout, body):
    with contextlib.suppress(CodecError):
        alphabet = unpack_alphabet(FieldReader(varint(count) + bytes([layout, *body]), "test"))
        assert len(alphabet) == len(set(map(repr, alphabet))) == count


def test_letters27():
    assert (
        letters27("  It's 2 o’clock,\r\nCafe\u0301 Œuvre—Straße! ")
        == "it s o clock cafe oeuvre strasse"
    )


def test_tokens_are_split_at_commas_and_white_space():
    assert split_tokens("a, b\tc\n1,2") == ["a", "b", "c", "1", "2"]
