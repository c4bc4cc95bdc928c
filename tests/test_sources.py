import math
import subprocess
import sys

import numpy as np
import pytest

from codec import sources
from codec._estimation.classical import block_entropies

KNOWN_NATS = {
    "logistic:a=1.8": 0.4046,
    "logistic:a=1.7499": 0.1866,
    "logistic:a=2": math.log(2),
    "logistic:a=1.401155189092050": 0,
    "logistic:a=0": 0,
    "henon": 0.4192,
    "ikeda": 0.5076,
    "rule150:steps=1": 0.1985,
    "markov:p=0.1": 0.3251,
    "markov:p=1": 0,
    "markov:matrix=0.5:0.5/1:0": 2 / 3 * math.log(2),
    "markov:matrix=0.5:0.25:0.25": 1.5 * math.log(2),
    "markov:matrix=0.999999:0.000001/0.5:0.5": 1.62e-5,
}


@pytest.mark.parametrize(("spec", "nats"), KNOWN_NATS.items())
def test_a_source_knows_its_rate_and_has_it(spec, nats):
    source = sources.parse(spec)
    assert source.entropy_rate("nats") == pytest.approx(nats, abs=4e-4)
    assert source.entropy_rate() == pytest.approx(source.entropy_rate("nats") / math.log(2))
    codes = source.sample(150_000, seed=1)
    blocks = block_entropies(codes, source.alphabet_size, methods=["grassberger"], unit="nats")
    assert nats - 0.01 < blocks["grassberger"].rate < nats + 0.04


def test_a_chain_of_higher_order_follows_its_rows():
    chain = sources.parse("markov:order=2,alphabet=3,table=5")
    codes = chain.sample(100_000, seed=0).astype(int)
    cells = 9 * codes[:-2] + 3 * codes[1:-1] + codes[2:]
    counts = np.bincount(cells, minlength=27).reshape(9, 3)
    assert counts / counts.sum(axis=1, keepdims=True) == pytest.approx(chain.transitions, abs=0.03)
    cost = -np.log2(chain.transitions.ravel()[cells]).mean()
    assert chain.entropy_rate() == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize("name", ["logistic", "henon", "ikeda", "rule150", "markov"])
def test_seeds_repeat_and_differ(name):
    source = sources.parse(name)
    first, again, other = (source.sample(500, seed).tolist() for seed in (1, 1, 2))
    assert len(first) == 500
    assert first == again != other
    assert len(source.sample(0)) == 0


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("logistic:a=2.1", "escapes"),
        ("logistic:a=-1", "escapes"),
        ("logistic:a=nan", "must be a number"),
        ("logistic:b=1", "its keys are a"),
        ("lorenz", "the sources are logistic, henon"),
        ("rule150:p=2", "p must be a number from 0 to 1"),
        ("markov:p=0", "never reach each other"),
        ("markov:p=0.1,order=2", "not a mix"),
        ("markov:matrix=0.5:0.6/1:0", "row 1"),
        ("markov:matrix=1:0/1", "all of one length"),
        ("markov:matrix=1:0/1:0/1:0", "power of 2"),
        ("markov:order=20,alphabet=4", "lower one"),
    ],
)
def test_a_bad_source_names_its_fault(spec, words):
    with pytest.raises(ValueError, match=words):
        sources.parse(spec)


def simulate(*words):
    command = [sys.executable, "-m", "codec", "simulate", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True)


def test_simulate_writes_the_same_symbols_in_each_form(tmp_path):
    expected = sources.Rule150(steps=3).sample(1000, seed=7)
    shown = simulate("rule150:steps=3", "-n", "1.0e3", "--seed", 7)
    assert shown.stdout == "".join(map(str, expected))
    assert "0.286397 bits" in shown.stderr
    simulate("rule150:steps=3", "-n", 1000, "--seed", 7, "-o", tmp_path / "a.npy")
    assert np.array_equal(np.load(tmp_path / "a.npy"), expected)


def test_simulate_refuses_in_one_line_and_leaves_no_file(tmp_path):
    refused = simulate("logistic:a=3", "-n", 10, "-o", tmp_path / "x")
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert not list(tmp_path.iterdir())
