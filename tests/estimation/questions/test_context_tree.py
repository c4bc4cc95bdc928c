import json
import math
from collections import Counter

import numpy as np
import pytest

import codec
from tools.measure.questions.chains import echo, random_tree, sample_tree


@pytest.mark.parametrize(("size", "splits"), [(2, 0), (2, 4), (3, 3), (4, 2)])
def test_the_true_tree_is_found_with_its_probabilities(size, splits):
    random = np.random.default_rng(size)
    truth = random_tree(size, splits, random) if splits else {(): np.array([0.3, 0.7])}
    tree = codec.context_tree(sample_tree(truth, 10_000, random))
    assert set(tree.contexts) == set(truth)
    for context, row in truth.items():
        error = 2 / tree.counts[context] ** 0.5
        assert tree.contexts[context] == pytest.approx(dict(enumerate(row)), abs=error)


def test_a_context_ends_with_its_latest_symbol_and_stays_within_its_trial():
    tree = codec.context_tree(codec.Sequences(["abac" * 10 + "a"] * 20))
    certain = {context: max(shares, key=shares.get) for context, shares in tree.contexts.items()}
    assert certain == {("b", "a"): "c", ("c", "a"): "b", ("b",): "a", ("c",): "a"}
    assert all(max(shares.values()) == 1 for shares in tree.contexts.values())
    assert [line.split("→")[0].rstrip() for line in str(tree).splitlines()[:-1]] == [
        *("(any past)", "├─ a", "│  ├─ b a", "│  └─ c a", "├─ b", "└─ c")
    ]
    assert len(tree.to_frame()) == 12
    assert len(tree.plot().texts) == 6


def test_the_rate_is_the_length_of_the_adaptive_code():
    symbols = (np.random.default_rng(0).random(500) < 0.2).tolist()

    def bits(beta):
        seen, total = Counter(), 0.0
        for at, symbol in enumerate(symbols):
            total -= math.log2((seen[symbol] + beta) / (at + 2 * beta))
            seen[symbol] += 1
        return total

    shortest = min(map(bits, (0.25, 0.5, 1, 2, 8))) + 1 + math.log2(5)  # The root, and β.
    assert codec.context_tree(symbols, max_depth=0).rate * 500 == pytest.approx(shortest)


def test_the_smallest_inputs():
    assert codec.context_tree([7]).contexts == {(): {7: 1.0}}
    with pytest.raises(ValueError, match="no symbols"):
        codec.context_tree([])


def test_ensemble_says_which_lag_and_period_it_used():
    random = np.random.default_rng(1)
    ((what, saving),) = codec.entropy(echo(20)(5000, random), model="ensemble").explain()
    assert (what, saving) == ("lag 20", pytest.approx(1 / 3, abs=0.04))
    periodic = np.tile(random.integers(0, 2, 37), 200) ^ (random.random(7400) < 0.2)
    uses = codec.entropy(periodic, model="ensemble", unit="nats").explain()
    assert max(uses, key=lambda use: use.saving).what == "a period of 37"
    assert sum(use.saving for use in uses) < math.log(2) * 0.3
    with pytest.raises(ValueError, match="only model='ensemble'"):
        codec.entropy(periodic, model="ctw").explain()


def test_the_command_prints_and_draws_the_tree(run, folder):
    np.save(folder / "x.npy", echo(1)(3000, np.random.default_rng(2)))
    out = run("entropy", "x.npy", "--tree", "--report", "x.html").out.decode()
    assert "└─ 1" in out
    assert "the most recent symbols" in out
    assert (folder / "x.html").read_text("utf-8").count("→ 0: ") == 2
    (row,) = json.loads(run("entropy", "x.npy", "--tree", "--json").out)
    assert [leaf["context"] for leaf in row["tree"]["contexts"]] == [[0], [1]]
    assert b"tree_depth" in run("entropy", "x.npy", "--tree", "--csv").out
