"""The benchmark's true rates, and its tables."""

import numpy as np
import pytest

from codec.estimators import block_entropies
from tools.measure.accuracy import report
from tools.measure.accuracy.errors import SERIES, Outcome, runs_of
from tools.measure.accuracy.processes import Lagged, Machine, Rhythm, Switching
from tools.measure.accuracy.varied import FAMILIES, varied


@pytest.mark.parametrize(
    "source",
    [
        Machine([[0.5, 0.5], [0, 1]], [[0, 1], [0, 0]]),
        Machine.random(3, 2, table=1),
        Machine.renewal(np.array([0, 0.1, 0.6, 0.3])),
        Switching(0.05, 0.9, 0.1),
        Lagged((1, 4), 0.2, alphabet=3),
        Rhythm(2, 0.01, 0.9),
    ],
)
def test_a_process_has_the_rate_it_claims(source):
    measured = block_entropies(source.sample(200_000, seed=0)).rate
    assert measured == pytest.approx(source.entropy_rate(), abs=0.015)


def test_errors_of_either_sign_add_up_and_misses_are_counted():
    [series] = listed = SERIES["short"][:1]
    outcomes = {
        run: Outcome(
            2.0,
            {"rate": 2.05, "limit": 2 + 0.03 * (-1) ** run.seed},
            (1.9, 2.1) if run.seed % 4 else (2.01, 2.21),
            run.seed % 2 == 0,
        )
        for run in runs_of(series)
    }
    row = report.summary(listed, outcomes).splitlines()[2]
    assert row == "| paper, 10⁴ | 140 | 2.50% | 1.50% | 75% | 10.0% | 50% | 50% |"


@pytest.mark.parametrize("number", range(len(FAMILIES)))
def test_a_drawn_source_is_the_same_each_time(number):
    assert np.array_equal(varied(number).sample(200, 0), varied(number).sample(200, 0))
