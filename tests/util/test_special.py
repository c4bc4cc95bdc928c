import numpy as np
import pytest
from scipy import special as reference

from codec._util import special


@pytest.mark.parametrize("name", ["gammaln", "digamma", "entr"])
def test_it_equals_scipys(name):
    values = np.concatenate([np.geomspace(1e-9, 1e9, 500), np.arange(1, 40) / 2])
    expected = getattr(reference, name)(values)
    assert getattr(special, name)(values) == pytest.approx(expected, rel=1e-10, abs=1e-10)


def test_an_impossible_symbol_adds_no_entropy():
    assert special.entr([0, 1]).tolist() == [0, 0]
