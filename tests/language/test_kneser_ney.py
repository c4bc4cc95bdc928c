"""The benchmark's fast peer against Kneser-Ney written out plainly."""

import math
from collections import Counter

import numpy as np
import pytest

from tools.prediction.kneser_ney import discounts, surprisals
from tools.prediction.quality import code_points
from tools.prediction.speed import longest_copy


def plain_kneser_ney(train, alphabet, order):
    def grams(size):
        return Counter(train[start : start + size] for start in range(len(train) - size + 1))

    counts = [Counter(gram[1:] for gram in grams(size + 1)) for size in range(1, order)]
    counts.append(grams(order))
    taken = [discounts(np.array(list(level.values()))) for level in counts]

    def probability(context, symbol):
        lower = probability(context[1:], symbol) if context else 1 / len(alphabet)
        after = {other: counts[len(context)][context + other] for other in alphabet}
        if not any(after.values()):
            return lower
        cuts = {other: taken[len(context)][min(count, 3)] for other, count in after.items()}
        return (after[symbol] - cuts[symbol] + sum(cuts.values()) * lower) / sum(after.values())

    return probability


def test_every_order_equals_the_plain_version(corpus):
    book = corpus("canterbury/alice29.txt").read_text()
    train, test = book[:8000], book[8000:8200] + "§a"
    alphabet = set(train + test)
    for order, bits in enumerate(surprisals(code_points(train), code_points(test), 5), 1):
        probability = plain_kneser_ney(train, alphabet, order)
        contexts = [test[max(0, index - order + 1) : index] for index in range(len(test))]
        assert bits == pytest.approx([-math.log2(p) for p in map(probability, contexts, test)])
        assert sum(probability(contexts[50], symbol) for symbol in alphabet) == pytest.approx(1)


def test_discounts_follow_chen_and_goodman():
    counts = np.repeat([0, 1, 2, 3, 4, 9], [7, 100, 50, 30, 20, 5])
    assert discounts(counts) == pytest.approx([0, 0.5, 1.1, 5 / 3])


def test_longest_copy():
    assert longest_copy("xxabcdyyab", "0abcde") == 4
