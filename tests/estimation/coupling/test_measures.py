import math
from collections import Counter

import numpy as np
import pytest

import codec
from codec._estimation.coupling.surrogates import corrected_p_values, reordering
from codec._models.conditional.engine import ConditionalEngine
from codec._models.conditional.planning import counting
from codec.sources import CommonDriver, Echo, Parity, Vote

SOURCE, TARGET, _ = Echo(5, 0.25).sample(2000, 1)


@pytest.mark.parametrize(
    ("coupled", "lags"),
    [
        (Echo(24), {24}),
        (Echo(12, 0.15, 0.05), {12}),
        (Echo(3, 0.3, 0.2, 4), {3}),
        (Vote((2, 9, 16)), {2, 9, 16}),
        (Parity((3, 17)), {3, 17}),
        (Parity((2, 11, 23)), {2, 11, 23}),
        (Parity((4,), given_lags=(19,)), {4}),
        (Parity((9,), own_lags=(2,), size=3), {9}),
    ],
    ids=str,
)
def test_finds_the_value_and_the_lags_and_nothing_back(coupled, lags):
    source, target, given = coupled.sample(20_000, 2)
    found = codec.transfer_entropy(source, target, given, surrogates=0)
    assert found.value == pytest.approx(coupled.transfer_entropy(), rel=0.08)
    assert found.low < found.value < found.high < found.low + 0.05
    assert {lag for lag, saving in found.by_lag.items() if saving > 0.01} == lags
    assert found.lag in lags
    assert found.verified
    assert found.p_value is None
    assert (found.bits_without - found.bits_with) / 20_000 == pytest.approx(found.value, abs=0.03)
    assert codec.transfer_entropy(target, source, given, surrogates=0, verify=False).value < 0.002


def test_a_driver_that_is_given_is_removed():
    source, target, driver = CommonDriver().sample(10_000, 1)
    assert codec.transfer_entropy(source, target, surrogates=0).value > 0.1
    found = codec.transfer_entropy(source, target, given={"driver": driver}, surrogates=0)
    assert (found.value, found.lag) == (0, None)
    assert 0 < found.high < 0.005


def test_two_sources_act_together():
    first, target, second = Parity((4,), given_lags=(7,)).sample(2000, 1)
    assert codec.transfer_entropy(first, target, surrogates=0).value == 0
    assert codec.transfer_entropy([first, second], target, surrogates=0).value > 0.45


def test_a_short_recording_is_enough():
    found = codec.transfer_entropy(SOURCE, TARGET)
    assert (found.lag, found.p_value) == (5, 0.01)
    assert found.low < Echo(5, 0.25).transfer_entropy() < found.high
    assert "lag 5, p = 0.01, verified" in str(found)


def test_only_the_past_counts_and_only_as_far_as_asked():
    assert codec.transfer_entropy(SOURCE, SOURCE, surrogates=0).value == 0
    source, target, _ = Echo(70).sample(2000, 1)
    assert codec.transfer_entropy(source, target, surrogates=0).value == 0
    assert codec.transfer_entropy(source, target, surrogates=0, max_lag=100).lag == 70
    with pytest.warns(UserWarning, match="raise max_lag="):
        codec.transfer_entropy(source, target, surrogates=0, max_lag=70)


def test_p_values_are_even_on_slow_independent_chains():
    values = []
    for seed in range(40):
        x, y = (Echo(change=0.02).sample(600, 2 * seed + side).source for side in (0, 1))
        values.append(codec.transfer_entropy(x, y, surrogates=9, seed=seed, verify=False).p_value)
    assert 0.42 < np.mean(values) < 0.68
    assert values.count(0.1) <= 9


def test_no_context_crosses_a_trial():
    source, target = (codec.Sequences(values.reshape(-1, 5)) for values in (SOURCE, TARGET))
    assert codec.transfer_entropy(source, target, surrogates=0).value == 0
    source, target = (codec.Sequences(values.reshape(-1, 10)) for values in (SOURCE, TARGET))
    found = codec.transfer_entropy(source, target, surrogates=19)
    assert (found.lag, found.p_value, found.verified) == (5, 0.05, True)
    assert found.value == pytest.approx(Echo(5, 0.25).transfer_entropy() / 2, abs=0.035)


def test_surrogates_keep_runs_and_trials():
    order = reordering(1000, [], np.random.default_rng(0))
    assert sorted(order) == list(range(1000))
    assert 0 < np.count_nonzero(np.diff(order) != 1) <= 6
    order = reordering(100, range(10, 100, 10), np.random.default_rng(0))
    assert np.array_equal(order % 10, np.arange(100) % 10)
    assert sorted(order) == list(range(100)) != order.tolist()


def test_the_correction_holds_the_family_to_its_level():
    random = np.random.default_rng(0)
    families = [corrected_p_values(list(random.gumbel(size=(12, 100)))) for _ in range(500)]
    assert 0.02 < np.mean(np.min(families, axis=1) <= 0.05) < 0.08


def test_mutual_information_is_symmetric_and_counts_every_lag():
    forth, back = (
        codec.mutual_information(*pair, surrogates=19)
        for pair in [(SOURCE, TARGET), (TARGET, SOURCE)]
    )
    assert forth.value == back.value == pytest.approx(0.189, abs=0.04)
    assert (forth.lag, back.lag, forth.p_value) == (5, -5, 0.05)
    chain = Echo(change=0.1).sample(5000, 1).source
    same = codec.mutual_information(chain, chain, surrogates=0)
    assert same.value == pytest.approx(0.469, abs=0.03)
    assert same.lag == 0


def test_a_code_that_does_not_decode_is_not_verified(monkeypatch):
    class Forgetful(ConditionalEngine):
        def decode(self, payload, count, plan):
            return bytearray(count)

    monkeypatch.setattr("codec._models.conditional.planning.planner.ConditionalEngine", Forgetful)
    with pytest.warns(UserWarning, match="did not decode"):
        assert not codec.transfer_entropy(SOURCE, TARGET, surrogates=0).verified


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0, 1], [0, 1, 1]), "target and source differ in length: 3 and 2"),
        (([0, 1], [0, 1], [1]), "target and given differ in length"),
        (([0, None], [0, 1]), "source: the value at position 1 is missing"),
        (([0, 1], np.array([np.nan, 1])), "target: the value at position 0 is missing"),
        (([0.5, np.inf], [0, 1]), "source: the value at position 1 is infinite"),
        ((codec.Sequences(["ab", "c"]), "abc"), "same trials"),
        ((codec.Sequences(["ab", "c"]), codec.Sequences(["a", "bc"])), "sequence at index 0"),
        (([], []), "no symbols"),
        (("ab", "ab", None, -1), "surrogates= must be 0 or more"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        codec.transfer_entropy(*arguments)


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        ("a", "b", "never changes"),
        (SOURCE, [0] * 2000, "never changes"),
        ([0] * 2000, TARGET, "never changes"),
        ("ab", "ba", "only a strong coupling"),
        (*np.random.default_rng(0).integers(40, size=(2, 600)), "discretize"),
        (codec.Sequences("ab" * 300 for _ in "x"), "ba" * 300, None),
    ],
    ids=range(6),
)
def test_thin_data_gets_zero_and_a_warning(source, target, words, recwarn):
    for measure in codec.transfer_entropy, codec.mutual_information:
        found = measure(source, target, surrogates=2)
        assert found.low == 0
        assert [words in text for text in found.warnings] == [True] * bool(words)
    assert bool(recwarn) == bool(words)


def test_exact_values_agree_with_counting():
    def conditional_entropy(symbols, *contexts):
        joint, alone = Counter(zip(symbols, *contexts, strict=False)), Counter()
        for (_, *context), count in joint.items():
            alone[tuple(context)] += count
        bits = sum(n * math.log2(alone[cell[1:]] / n) for cell, n in joint.items())
        return bits / joint.total()

    for coupled in Echo(1, 0.1, 0.2), Echo(2, 0.2, 0.4, 3), Vote((1, 2)), Parity(own_lags=(1,)):
        source, target = (values[::-1].tolist() for values in coupled.sample(60_000, 1)[:2])
        past = [target[lag:] for lag in (1, 2, 3)]
        informed = conditional_entropy(target, *past[:1], source[1:], source[2:])
        counted = conditional_entropy(target, *past) - informed
        assert counted == pytest.approx(coupled.transfer_entropy(), abs=0.012)


def test_counting_kernels_agree_with_plain_sums():
    random = np.random.default_rng(0)
    symbols, rows = random.integers(3, size=300, dtype=np.uint8), np.arange(100)
    offsets, widths = np.array([5, 150]), np.array([3, 3])
    first, second = (symbols[offset + rows] for offset in offsets)
    nodes = random.integers(2, size=100, dtype=np.uint8)
    weights, variances = random.integers(-9, 9, 100), random.integers(1, 9, 100)
    cells = (first * 3 + second) * 2 + nodes
    sums, spreads = np.bincount(cells, weights / 8), np.bincount(cells, variances / 8)
    packed, pairs = (weights << 32) + variances, np.array([[0, 1]])
    scores = counting.residual_scores(symbols, offsets, widths, pairs, rows, nodes, packed, 8, 1)
    assert scores[:, 0] == pytest.approx(
        [sum(sums**2 / (spreads + 1)), sum(spreads / (spreads + 1))]
    )

    prior, contexts = np.array([0.3, 0.7]), second.astype(np.int64)
    peers = (cells // 2 == cells[:, None] // 2) & ~np.eye(100, dtype=bool)
    chances = ((peers & (nodes == nodes[:, None])).sum(1) + prior[nodes]) / (peers.sum(1) + 1)
    costs = counting.table_costs(symbols, offsets, widths, rows, contexts, nodes, prior)
    assert costs[0] == pytest.approx(-np.log2(chances).sum())

    bits = random.integers(1 << 63, size=(6, 2), dtype=np.uint64)
    signs = ~(bits[1] ^ bits[3] ^ bits[4]) ^ np.uint64(7)
    assert counting.best_parity(bits, signs, 128, 2) == (128 - 2 * 6, (1, 3, 4))
