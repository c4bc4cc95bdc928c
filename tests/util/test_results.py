"""Every kind of result prints, displays, tabulates and plots itself."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import codec
from codec import estimators, studies

pytestmark = pytest.mark.filterwarnings("ignore:The sequence is short")

BITS = np.random.default_rng(0).integers(0, 2, 2000)
TEXT = "<b>the $cat$ sat</b> on the mat. " * 20


def trained():
    model = codec.Model(symbols="words")
    model.update(TEXT)
    return model


MAKERS = {
    "estimate": lambda: codec.entropy(BITS),
    "limit": lambda: codec.entropy(BITS).limit,
    "coupling": lambda: codec.transfer_entropy(BITS, np.roll(BITS, 1)),
    "study": lambda: studies.study([BITS, BITS[:900]]),
    "blocks": lambda: estimators.block_entropies(BITS, 5),
    "parse": lambda: estimators.lz78(BITS),
    "matches": lambda: estimators.match_lengths(BITS),
    "score": lambda: trained().score(TEXT),
    "prediction": lambda: trained().predict("the"),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_result_shows_itself(make):
    result = make()
    assert "\n" not in repr(result)
    assert " at 0x" not in repr(result)
    frame, page = result.to_frame(), result._repr_html_()
    assert len(frame)
    assert all(f"<th>{name}</th>" in page and name[0] != "_" for name in frame.columns)
    assert "<b>" not in page
    axes = result.plot(Figure().subplots())
    assert axes.has_data()
    axes.figure.draw_without_rendering()
