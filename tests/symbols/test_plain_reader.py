"""The package against a reader that knows only docs/format/symbols.md."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._format.reader import read_symbol_frame
from codec._stream.symbol_frames.description import describe
from codec._symbols.symbols import to_symbols
from tests.fixtures.symbols import faulty_frames, outline
from tests.reference.range_decoder import Damaged, RangeDecoder, Unsupported
from tests.reference.symbols import decode_predicted, read_description
from tests.symbols.examples import VALUES
from tests.symbols.predictors import Successors


@given(
    st.lists(VALUES, unique_by=repr)
    | st.lists(st.integers(-200, 200))
    | st.text()
    | st.lists(st.lists(st.text("ab"))).map(codec.Sequences)
)
def test_descriptions(data):
    symbols = to_symbols(data, exact=True)
    description = read_description(describe(symbols), codec.decompress)
    assert description.outline(symbols.codes.tolist()) == outline(data)
    assert description.breaks() == symbols.breaks.tolist()


@pytest.mark.parametrize(
    ("name", "frame"), [pytest.param(*s[:2], id=s[0]) for s in faulty_frames()]
)
def test_faulty_descriptions(name, frame):
    with pytest.raises(Damaged if name.startswith("bad") else Unsupported):
        read_description(read_symbol_frame(frame)[0].description, None).outline([0, 0])


def test_a_users_predictor():
    pytest.importorskip("constriction")
    text = "abcabcabbacc" * 20
    [block] = read_symbol_frame(codec.encode(text, model=Successors, alphabet="abc"))[1]
    decoder, predictor = RangeDecoder(block.payload), Successors()
    for symbol in text:
        assert "abc"[decode_predicted(decoder, predictor.predict())] == symbol
        predictor.update(symbol)
