import json

import numpy as np
import pandas as pd
import pytest

import codec
from codec._estimation.groups.by_tree import GroupRates, by_tree
from codec._estimation.groups.comparison import t_test
from codec._symbols.symbols import to_symbols
from tools.measure.questions.chains import EQUAL, RATE, coin, even


def group(draw, count, length, seed):
    random = np.random.default_rng(seed)
    return [draw(length, random) for _ in range(count)]


@pytest.mark.filterwarnings("ignore:The sequence is short")
def test_structure_and_length_alone_make_no_difference():
    evens, coins = group(even, 20, 400, 0), group(coin, 20, 1000, 1)
    lengths = [np.array([it.ideal_rate for it in codec.entropies(g)]) for g in (evens, coins)]
    assert t_test(*(GroupRates(rates, 0, "") for rates in lengths), False).p_value < 0.001
    found = codec.compare(evens, coins)
    assert found.p_value > 0.05
    assert found.low < 0 < found.high


@pytest.mark.parametrize("name", [name for name in EQUAL if "20" not in name])
def test_a_group_has_its_true_mean_rate(name):
    rates = by_tree([*map(to_symbols, group(EQUAL[name], 100, 500, 2))]).rates
    assert abs(rates.mean() - RATE) < 3 * rates.std() / 10 + 0.001


def test_a_distant_lag_that_no_tree_holds_is_still_used():
    found = codec.compare(group(EQUAL["echo at lag 20"], 4, 2000, 3), group(coin, 4, 2000, 4))
    assert abs(found.means[0] - RATE) < 0.04


def test_real_numbers_differ_by_the_logarithm_of_their_scales():
    white = group(lambda length, random: random.normal(size=length), 10, 600, 8)
    walks = [2 * noise.cumsum() for noise in white[5:]]
    found = codec.compare(walks, white[:5])
    assert found.difference == pytest.approx(1, abs=0.1)
    assert found.p_value < 1e-6


def test_a_stimulus_that_a_group_shares_does_not_lower_its_rate():
    random = np.random.default_rng(9)
    shared = random.integers(0, 2, 400)
    found = codec.compare([shared ^ (random.random(400) < 0.3) for _ in range(8)], THREE)
    assert found.means[0] > 0.97


def test_pairing_finds_what_the_scatter_among_subjects_hides():
    random = np.random.default_rng(5)
    rates = dict(zip("abcdefgh", np.linspace(0.3, 0.9, 8), strict=True))
    before = {name: coin(3000, random, rate) for name, rate in rates.items()}
    after = {name: coin(3000, random, rate + 0.06) for name, rate in reversed(rates.items())}
    assert codec.compare(before, after).p_value > 0.3
    found = codec.compare(before, after, paired=True)
    assert found.p_value < 0.01
    assert found.low < -0.06 < found.high < 0
    assert len(found.plot().lines) == 10
    assert found.to_frame().difference[0] == found.means[0] - found.means[1]


def test_the_tests_are_welchs_and_students():
    # The figures are those of R's t.test on its data set `sleep`.
    first = GroupRates(np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]), 0, "")
    second = GroupRates(np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]), 0, "")
    assert t_test(first, second, False) == pytest.approx((-1.58, -3.36548, 0.20548, 0.07939), 1e-4)
    assert t_test(first, second, True) == pytest.approx((-1.58, -2.45989, -0.70011, 0.002833), 1e-4)


THREE = group(coin, 3, 300, 6)


@pytest.mark.parametrize(
    ("first", "second", "paired", "cause"),
    [
        (THREE, THREE[:1], False, "the second group has too few recordings, 1"),
        (THREE, THREE * 2, True, "has 3 and the second group has 6"),
        (dict(enumerate(THREE)), dict(enumerate(THREE, 1)), True, "'0' has no pair"),
        (THREE[0], THREE[1], False, "the first group is one recording"),
        (THREE, [*THREE, []], False, "recording '3' of the second group has 0 samples"),
        (THREE, [np.linspace(0, 1, 300)] * 3, False, "holds real numbers, but"),
    ],
)
def test_what_cannot_be_compared_is_refused_by_its_cause(first, second, paired, cause):
    with pytest.raises(ValueError, match=cause):
        codec.compare(first, second, paired)


def test_constant_recordings_are_named_and_do_not_differ():
    with pytest.warns(UserWarning, match="is constant, as are 5 more"):
        found = codec.compare([[0] * 300] * 3, [[1] * 300] * 3)
    assert (found.difference, found.p_value) == (0, 1)


def test_the_command_compares_two_of_the_groups(run, folder):
    random = np.random.default_rng(7)
    parts = [
        pd.DataFrame({"who": f"s{n}", "arm": arm, "x": coin(500, random, rate)})
        for arm, rate in (("<b>", 0.5), ("placebo", 0.9), ("other", 0.7))
        for n in range(4)
    ]
    pd.concat(parts).to_csv(folder / "t.csv", index=False)
    words = "compare", "t.csv", "--column", "x", "--by", "who", "--between", "arm"
    assert "choose two with --groups" in run(*words).err
    assert "no group 'x'" in run(*words, "--groups", "x", "other").err
    status, out, err = run(*words, "--groups", "placebo", "<b>", "--json", "--report", "t.html")
    found = json.loads(out)
    assert status == 0
    assert "--paired" in err
    assert found["low"] < 0.4 < found["high"]
    assert found["p_value"] < 0.01
    page = (folder / "t.html").read_text("utf-8")
    assert page.count("<circle") == 8
    assert "&lt;b&gt;" in page
    assert b"placebo less other: +0." in run(*words, "--groups", "placebo", "other", "--paired").out
