"""The public estimators, on input as people have it."""

import math
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import codec
from codec import estimators

RATES = [estimators.block_entropies, estimators.lz76, estimators.lz78, estimators.match_lengths]


def test_each_parse_names_its_variant():
    old, new = estimators.lz76("1001111011000010"), estimators.lz78("1001111011000010")
    assert (old.variant, old.phrases, new.variant, new.phrases) == ("LZ76", 6, "LZ78", 8)
    assert old.rate == 6 * 4 / 16


@pytest.mark.parametrize("estimator", RATES)
def test_only_the_pattern_counts(estimator):
    codes = np.random.default_rng(0).integers(0, 4, 400)
    spread = np.array([-5, 12, 10**9, 21])[codes]
    forms = [
        spread.tolist(),
        pd.Series(spread),
        np.repeat(spread, 2)[::2],
        [f"w{c}" for c in codes],
    ]
    expected = estimator(codes).rate
    assert [estimator(form).rate for form in forms] == pytest.approx([expected] * len(forms))
    assert estimator(codes, unit="nats").rate == pytest.approx(expected * math.log(2))


@pytest.mark.parametrize("estimator", [*RATES, estimators.log_wealth])
@pytest.mark.parametrize("symbols", [[], [0.1, 0.7], np.zeros((3, 3), int)])
def test_what_is_no_sequence_of_symbols_is_refused(estimator, symbols):
    with pytest.raises(codec.CodecError):
        estimator(symbols)


@pytest.mark.parametrize("method", ["naive", "eq8", "grassberger", "eq9", "eq10"])
def test_long_blocks_need_no_table_and_draw_a_warning(method):
    symbols = np.random.default_rng(0).choice([0, 10**9], 100)
    with pytest.warns(UserWarning, match="blocks of 3 or more symbols are undersampled"):
        blocks = estimators.block_entropies(symbols, 40, method=method)
    assert np.isfinite(blocks.H).all()
    assert (len(blocks.h), blocks.best_n, blocks.distinct[-1]) == (40, 2, 61)


def test_no_block_spans_two_sequences():
    trials = codec.Sequences(["ab"] * 50)
    assert estimators.block_entropies(trials, 2, method="naive").H.tolist() == pytest.approx([1, 0])
    with pytest.raises(ValueError, match="from 1 to 2"):
        estimators.block_entropies(trials, 3)


def test_the_gambler_wins_what_the_coder_saves():
    symbols = codec.sources.Markov.flip(0.1).sample(5000, seed=0)
    wealth = estimators.log_wealth(symbols, model="ctw")
    assert len(wealth) == 5000
    assert wealth[-1] == pytest.approx(5000 - codec.entropy(symbols, model="ctw").ideal_bits)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_lz76_works_in_a_child_after_the_parent_has_used_it():
    script = """
import os, signal, numpy as np
from codec import estimators
bits = np.random.default_rng(0).integers(0, 4, 50_000)
phrases = estimators.lz76(bits).phrases
if not os.fork():
    signal.alarm(20)
    os._exit(estimators.lz76(bits).phrases != phrases)
raise SystemExit(bool(os.wait()[1]))
"""
    environment = {**os.environ, "OMP_NUM_THREADS": "2"}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 0
