"""The kernel's coder against constriction itself."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codec._coding.range_coder import Decoder, Encoder

constriction = pytest.importorskip("constriction")
TOTAL = 1 << 24


def as_categorical(low, width):
    """A model in which the interval is one symbol, and that symbol."""
    widths = [w for w in (low, width, TOTAL - low - width) if w]
    model = constriction.stream.model.Categorical(np.array(widths) - 1.0, perfect=False)
    return model, int(low > 0)


def check_against_constriction(intervals):
    ours, theirs = Encoder(), constriction.stream.queue.RangeEncoder()
    for low, width in intervals:
        ours.put(low, width)
        model, symbol = as_categorical(low, width)
        theirs.encode(symbol, model)
    payload = ours.seal()
    words = np.frombuffer(payload, "<u4")
    assert words.tolist() == theirs.get_compressed().tolist()

    decoder, their_decoder = Decoder(payload), constriction.stream.queue.RangeDecoder(words)
    for low, width in intervals:
        model, symbol = as_categorical(low, width)
        assert their_decoder.decode(model) == symbol
        decoder.put(low, width)
    assert not decoder.failed
    return words


@st.composite
def interval(draw):
    width = draw(st.sampled_from([1, 2, TOTAL - 1]) | st.integers(1, TOTAL - 1))
    return draw(st.integers(0, TOTAL - width)), width


@given(st.lists(interval(), max_size=200))
def test_words_equal_constrictions(intervals):
    check_against_constriction(intervals)


@pytest.mark.parametrize(("ending", "word"), [(0, 0xFFFFFFFF), (TOTAL - 1, 0)])
def test_long_carry_runs(ending, word):
    # Intervals that keep straddling one half leave every word undecided until the last step.
    guide, intervals = Decoder((1 << 31).to_bytes(4, "little")), []
    for _ in range(300):
        intervals.append((min(max(guide.peek() - 500, 0), TOTAL - 1000), 1000))
        guide.put(*intervals[-1])
    words = check_against_constriction([*intervals, (ending, 1)])
    assert np.count_nonzero(words == word) > 100


def test_impossible_words_are_noticed():
    decoder = Decoder(b"\xff" * 8)
    decoder.peek()
    assert decoder.failed
