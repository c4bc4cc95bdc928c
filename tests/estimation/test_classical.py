"""The model-free estimators against plain versions written from the equations."""

import math
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydivsufsort import longest_previous_factor

from codec._estimation import classical
from codec._estimation.classical.comparison import gambler_row


@st.composite
def inputs(draw):
    size = draw(st.sampled_from([1, 2, 3, 256, 5000]))
    used = draw(st.lists(st.integers(0, size - 1), min_size=1, max_size=3))
    symbols = draw(st.lists(st.sampled_from(used), min_size=1, max_size=60))
    breaks = sorted(draw(st.sets(st.integers(0, len(symbols) - 1), max_size=3)))
    return np.array(symbols, np.uint32), size, breaks


def pieces(codes, breaks):
    return [tuple(codes[a:b].tolist()) for a, b in pairwise(sorted({0, *breaks, len(codes)}))]


def words(sequences, n):
    return Counter(s[i : i + n] for s in sequences for i in range(len(s) - n + 1))


def bits(text):
    return np.array(list(map(int, text)), np.uint8)


@given(inputs())
def test_block_entropies_follow_the_equations(case):
    codes, size, breaks = case
    found = classical.block_entropies(codes, size, 5, breaks=breaks, unit="nats")
    sequences = pieces(codes, breaks)
    assert len(found["naive"].n) == min(5, max(map(len, sequences)))
    for n in found["naive"].n.tolist():
        counts = words(sequences, n)
        total = counts.total()
        prefixes = Counter(word[:-1] for word in counts.elements())
        naive = -sum(k / total * math.log(k / total) for k in counts.values())
        laplace = sum(
            k / total * math.log((prefixes[word[:-1]] + size) / (k + 1))
            for word, k in counts.items()
        )
        assert found["naive"].H[n - 1] == pytest.approx(naive)
        assert found["eq10"].h[n - 1] == pytest.approx(laplace)
        assert found["eq8"].distinct[n - 1] == len(counts)
        if size <= 3:
            shares = [(counts[w] + 1) / (total + size**n) for w in product(range(size), repeat=n)]
            assert found["eq9"].H[n - 1] == pytest.approx(-sum(p * math.log(p) for p in shares))


def test_corrections_have_their_known_biases():
    random = np.random.default_rng(0)
    runs = [
        classical.block_entropies(random.integers(0, 1000, 1000), 1000, 1, unit="nats")
        for _ in range(200)
    ]
    for method, bias in {"naive": -0.573, "eq8": -0.083, "grassberger": -0.048}.items():
        mean = np.mean([run[method].H[0] for run in runs])
        assert mean - math.log(1000) == pytest.approx(bias, abs=0.006)


@given(inputs())
def test_match_lengths_follow_eq_14(case):
    codes, size, breaks = case
    tails = [s[i:] for s in pieces(codes, breaks) for i in range(len(s))]
    expected = [
        next(
            p
            for p in range(1, len(tail) + 2)
            if p > len(tail) or all(tail[:p] != earlier[:p] for earlier in tails[:index])
        )
        for index, tail in enumerate(tails)
    ]
    matches = classical.match_lengths(codes, size, breaks=breaks)
    assert matches.lengths.tolist() == expected
    assert matches.rate == pytest.approx(len(codes) * math.log2(len(codes)) / sum(expected))


def plain_lz78(sequences):
    known, lengths = set(), []
    for sequence in sequences:
        phrase = ()
        for index, symbol in enumerate(sequence, 1):
            phrase += (symbol,)
            if phrase not in known or index == len(sequence):
                known.add(phrase)
                lengths.append(len(phrase))
                phrase = ()
    return np.cumsum(lengths).tolist()


@given(inputs())
def test_lz78_equals_a_set_of_phrases(case):
    codes, size, breaks = case
    found = classical.lz78(codes, size, breaks=breaks)
    assert found.ends.tolist() == plain_lz78(pieces(codes, breaks))


@pytest.mark.parametrize("size", [2, 5, 256, 70_000])
def test_the_kernels_on_longer_sequences(size):
    codes = np.random.default_rng(0).zipf(1.3, 30_000) % size
    assert classical.lz78(codes, size).ends.tolist() == plain_lz78([codes.tolist()])
    lengths = classical.match_lengths(codes, size).lengths
    assert lengths.tolist() == (longest_previous_factor(codes) + 1).tolist()


def test_the_parses_of_the_paper():
    codes = bits("110101001111")
    assert classical.lz78(codes, 2).ends.tolist() == [1, 3, 6, 7, 9, 11, 12]
    assert classical.lz76(classical.match_lengths(codes, 2)).ends.tolist() == [1, 3, 8, 11, 12]


def test_no_phrase_crosses_a_break():
    codes = bits("00000000")
    assert classical.lz78(codes, 2, breaks=[2]).ends.tolist() == [1, 2, 4, 7, 8]
    matches = classical.match_lengths(codes, 2, breaks=[2])
    assert classical.lz76(matches, breaks=[2]).ends.tolist() == [1, 2, 5, 8]


def test_comparison_labels_only_the_gambler_a_bound():
    codes = np.random.default_rng(0).integers(0, 2, 20_000)
    rows = [*classical.compare(codes, 2), gambler_row(len(codes), 2, 20_008.0, "bits")]
    assert [row.key for row in rows if row.bound] == ["gambler"]
    assert all(row.warning is None for row in rows)
    assert all(row.rate == pytest.approx(1, abs=0.03) for row in rows if "blocks" in row.key)
    assert "undersampled" in classical.compare(codes[:100], 2, blocks=40)[0].warning
