import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec import CodecError, Sequences
from codec._format.header import BLOCK_LENGTH
from codec._format.reader import read_symbol_frame
from codec._format.writer import write_frame
from codec._models.registry import SPECS
from codec._symbols.alphabet import pack_alphabet
from codec._symbols.forms import Container, Form
from codec._util.binary import varint
from tests.readers.reading import read
from tests.symbols.examples import INPUTS, VALUES, assert_same

MODELS = [spec.name for spec in SPECS]
QUICK = "mix:level=1"


def with_description(frame, description):
    header, blocks = read_symbol_frame(frame)
    return write_frame(header._replace(description=description), blocks)


@pytest.mark.parametrize("name", INPUTS)
def test_the_same_type_dtype_and_values_come_back(name):
    assert_same(codec.decode(codec.encode(INPUTS[name])), INPUTS[name])


def test_a_pandas_array_keeps_its_values():
    values = pd.array([2**60 + 1, None])
    assert_same(codec.decode(codec.encode(values)), pd.Series(values))


@given(st.lists(VALUES))
def test_any_values_come_back(values):
    assert_same(codec.decode(codec.encode(values, model=QUICK)), values)


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=12)
@given(size=st.sampled_from([1, 2, 3, 256, 257, 70_000]), data=st.data())
def test_every_model_and_alphabet(model, size, data):
    trials = Sequences(data.draw(st.lists(st.lists(st.integers(0, size - 1)), max_size=4)))
    assert_same(codec.decode(codec.encode(trials, model=model, alphabet=size)), trials)


@pytest.mark.parametrize("model", MODELS)
def test_the_largest_alphabet(model):
    values = np.array([0, (1 << 24) - 1, 5, 5], np.uint32)
    frame = codec.encode(values, model=model, alphabet=1 << 24)
    assert_same(codec.decode(frame), values)
    assert len(frame) < 120


def test_sequences_that_start_on_and_run_over_the_edge_of_a_block():
    trials = Sequences([b"ab" * (BLOCK_LENGTH // 2), b"ba" * 9, b"", b"c"])
    frame = codec.encode(trials, model=QUICK)
    assert len(read_symbol_frame(frame)[1]) == 2
    assert list(codec.decode(frame)) == list(trials)


def test_a_large_alphabet_is_itself_compressed():
    words = [f"word{number}ing" for number in range(3000)]
    frame = codec.encode(words)
    assert len(read_symbol_frame(frame)[0].description) < len(pack_alphabet(sorted(words))) / 2
    assert codec.decode(frame) == words


def test_the_two_kinds_of_frame_point_to_each_other():
    with pytest.raises(CodecError, match="decode"):
        codec.decompress(codec.encode("abc"))
    with pytest.raises(CodecError, match="decompress"):
        codec.decode(codec.compress(b"abc"))


def test_both_kinds_of_frame_are_read_as_input():
    assert read(codec.compress(b"a b a"), symbols="words") == ["a", "b", "a"]
    assert read(codec.encode([5, -1, 5])) == [5, -1, 5]


def test_every_prefix_and_flipped_bit_is_an_error():
    frame = codec.encode(Sequences([["to", "be"], ["or"]]), model=QUICK)
    number = int.from_bytes(frame, "little")
    flipped = [(number ^ 1 << bit).to_bytes(len(frame), "little") for bit in range(8 * len(frame))]
    for damaged in [frame[:length] for length in range(len(frame))] + flipped + [frame + b"\0"]:
        with pytest.raises(CodecError):
            codec.decode(damaged)


@pytest.mark.parametrize("name", ["numpy scalars", "mixed sequences", "categorical", "dates"])
@settings(max_examples=100)
@given(st.data())
def test_a_forged_description_with_valid_checksums_raises_only_codec_errors(name, data):
    frame = codec.encode(INPUTS[name], model=QUICK)
    forged = bytearray(read_symbol_frame(frame)[0].description)
    forged[data.draw(st.integers(0, len(forged) - 1))] = data.draw(
        st.integers(0, 9) | st.integers(0, 255)
    )
    with contextlib.suppress(CodecError):
        codec.decode(with_description(frame, bytes(forged)))


@pytest.mark.parametrize(
    ("alphabet", "form"),
    [
        ([300], Form(Container.BYTES)),
        (["ab"], Form(Container.STR)),
        ([1 << 21], Form(Container.STR)),
        ([(1, 2)], Form(Container.NDARRAY, ("<i8",))),
        ([1], Form(Container.NDARRAY, ("|V8",))),
        ([1], Form(Container.ARRAY, ("?",))),
        ([1], Form(Container.SERIES, ("category", None))),
    ],
)
def test_values_that_do_not_fit_their_container(alphabet, form):
    description = b"\0" + pack_alphabet(alphabet) + varint(1) + form.pack()
    with pytest.raises(CodecError, match="do not fit"):
        codec.decode(with_description(codec.encode([0]), description))


def test_limits_name_the_option_that_raises_them():
    frame = codec.encode([0] * 100, model="mix:level=1,memory=8M")
    assert codec.decode(frame, max_size=100, memlimit="8M") == [0] * 100
    with pytest.raises(CodecError, match=r"100 symbols.*max_size"):
        codec.decode(frame, max_size=99)
    with pytest.raises(CodecError, match=r"8M.*memlimit"):
        codec.decode(frame, memlimit="7M")
    wide = (
        b"\0" + pack_alphabet(["a"]) + varint(1) + Form(Container.NDARRAY, ("<U99999999",)).pack()
    )
    with pytest.raises(CodecError, match="memlimit"):
        codec.decode(with_description(frame, wide))
    huge = b"\0" + pack_alphabet(range(1 << 24)) + varint(1) + Form(Container.LIST).pack()
    with pytest.raises(CodecError, match=r"1G.*memlimit"):
        codec.decode(with_description(frame, huge), memlimit="64M")


def test_objects_are_never_pickled():
    with pytest.raises(ValueError, match="cannot be a symbol"):
        codec.encode([object()])


_PARIS = pd.Series(pd.to_datetime(["2024-03-31 01:30", None, "2024-07-01 12:00"] * 2), name="t")
_PARIS = _PARIS.dt.tz_localize("Europe/Paris")
TYPED = {
    "cut": pd.cut(pd.Series([9, 1, None, 8], name="x"), [0, 2.5, 10]),
    "cut at integers": pd.cut(pd.Series([9, 1, 99]), [0, 5, 10], right=False),
    "cut of dates": pd.cut(_PARIS.dropna().reset_index(drop=True), 2),
    "zone": _PARIS,
    "utc": _PARIS.dt.tz_convert("UTC").dt.as_unit("s"),
    "offset": _PARIS.dt.tz_convert("+05:30"),
    "no dates": _PARIS[:0],
    "periods": pd.Series(pd.PeriodIndex(["2024-01", None, "2023-05"], freq="M")),
    "intervals": pd.Series(pd.arrays.IntervalArray.from_tuples([(0, 1.5), None, (1, 2)])),
    **{
        f"categories of {dtype}": pd.Series([3, 1, 3], dtype=dtype).astype("category")
        for dtype in ("int8", "uint64", "float32", "Int16", "object", "M8[s]", "m8[ms]", "string")
    },
}


@pytest.mark.parametrize("series", TYPED.values(), ids=TYPED)
def test_the_types_of_pandas_come_back(series):
    assert_same(codec.decode(codec.encode(series, model="lz78")), series)
    for part in codec.decode(codec.encode(codec.Sequences([series, series]), model="lz78")):
        assert_same(part, series)
