"""Inputs of every supported type, and a comparison that sees types, dtypes and bit patterns."""

import array

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from codec import Sequences

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary(),
    lambda inner: st.lists(inner, max_size=3).map(tuple),
    max_leaves=4,
)

INPUTS = {
    "bytes": b"abracadabra\x00\xff",
    "bytearray": bytearray(b"abracadabra"),
    "str": "naïve 😀 \ud800 \x00 naïve",
    "words": ["to", "be", "", "or", "not", "to", "be", "tobe"],
    "tuple": (3, -1, 3, 10**9),
    "huge integers": [10**40, -(10**40), 0, 2**62, 2**63, 0],
    "lookalikes": [1, 1.0, True, "1", b"1", (1,), (True,), None, 0.0, -0.0, float("nan")],
    "numpy scalars": [np.int8(1), np.float32(0.1), np.str_("é"), np.datetime64("2001"), np.True_],
    "list of one numpy type": list(np.array([5, 3, 5], np.int16)),
    "int8": np.array([-128, 127, 0, -128], np.int8),
    "int64": np.array([-(2**63), 2**63 - 1, 0]),
    "uint64": np.array([2**64 - 1, 2**64 - 2, 2**64 - 1], np.uint64),
    "big-endian": np.array([1, 300, 1], ">u2"),
    "bool": np.array([True, False, True]),
    "float32": np.array([0.1, -0.0, 0.0, np.nan, np.inf], np.float32),
    "float16": np.array([6e-8, 2, 2], np.float16),
    "unicode": np.array(["ab", "c", "ab"], "U5"),
    "byte strings": np.array([b"ab", b"", b"ab"]),
    "objects": np.array([(1, 2), "a", None], object),
    "dates": np.array(["2020-01-01", "NaT", "1900-01-01"], "M8[D]"),
    "wide": np.arange(700)[::-2],
    "array": array.array("h", [-3, 9, -3]),
    "array of floats": array.array("f", [0.5, 0.1]),
    "series": pd.Series([4, 2, 4], dtype="int32", name="state"),
    "series of strings": pd.Series(["a", None, "b"]),
    "nullable series": pd.Series([1, None, 2**60 + 1], dtype="Int64"),
    "categorical": pd.Series(pd.Categorical(["lo", "hi"], ["lo", "mid", "hi"], ordered=True)),
    "one symbol": "aaaa",
    "empty bytes": b"",
    "empty str": "",
    "empty list": [],
    "empty array": np.zeros(0, np.int16),
    "sequences": Sequences(["abc", "", "ca"]),
    "rows": Sequences(np.arange(6, dtype=np.uint16).reshape(2, 3)),
    "mixed sequences": Sequences([b"ab", "ab", [97, "a"], np.array([1.5]), np.array([True]), ()]),
    "sequences of series": Sequences([pd.Series([1, 2]), pd.Series([2])]),
    "no sequences": Sequences([]),
}


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, Sequences):
        assert len(found) == len(expected)
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected)
    elif isinstance(expected, np.ndarray):
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
        assert repr(found.tolist()) == repr(expected.tolist())
    else:
        assert repr(found) == repr(expected)
