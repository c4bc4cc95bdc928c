"""DNA that repeats, forwards or as its reverse complement."""

import random

import numpy as np
import pytest

import codec
from codec._models.auto.inversions import has_inverted_repeats
from codec._models.mix.model import model_class
from tests.models.mix.test_engine import MEMORY, plain_decode, same_words

COMPLEMENT = bytes.maketrans(b"ACGTacgt", b"TGCAtgca")


def bases(count, seed=0):
    return bytes(random.Random(seed).choices(b"ACGT", k=count))


def inverted(strand):
    return strand.translate(COMPLEMENT)[::-1]


def mutated(strand, every):
    changed = bytearray(strand)
    changed[::every] = strand[::every].translate(COMPLEMENT)
    return bytes(changed)


def wrapped(strand, end):
    return b">one\n" + b"".join(strand[at : at + 61] + end for at in range(0, len(strand), 61))


@pytest.mark.parametrize("second", [bytes, inverted, lambda strand: inverted(strand).lower()])
@pytest.mark.parametrize(("level", "end"), [(2, b"\n"), (6, b"\r\n"), (9, b"")])
def test_a_repeat_costs_next_to_nothing(level, end, second):
    strand = bases(20_000)
    data = wrapped(strand + second(strand), end)
    packed = codec.compress(data, level=level)
    assert 8 * len(packed) / (2 * len(strand)) < 1.15
    assert codec.decompress(packed) == data


@pytest.mark.parametrize("unknown", ["", "N"])
def test_the_entropy_of_an_inverted_repeat_is_half(unknown):
    strand = bases(15_000)
    assert codec.entropy((strand + inverted(strand)).decode() + unknown).rate < 1.08


def test_auto_sees_an_inverted_repeat_beyond_its_race():
    strand = bases(140_000)
    assert codec.entropy((strand + inverted(strand)).decode(), verify=False).rate < 1.04


@pytest.mark.parametrize("stay", [0.25, 0.8, 0.9, 0.99])
def test_chance_is_not_taken_for_inverted_repeats(stay):
    rng = np.random.default_rng(0)
    moves = rng.integers(1, 4, 200_000) * (rng.random(200_000) > stay)
    assert not has_inverted_repeats((np.cumsum(moves) % 4).astype(np.uint8), 4)


@pytest.mark.parametrize("numbered", [False, True])
def test_plain_version_follows_repeats_through_mutations(numbered):
    strand = bases(150)
    data = strand + mutated(inverted(strand), 31) + bases(30, 1) + mutated(strand, 27)
    data = bytes(map(b"ACGT".index, data)) if numbered else wrapped(data, b"\n")
    size = 4 if numbered else 256
    plan = model_class("baseline")(3, MEMORY, size).plan(data)
    words = same_words(3, data, plan, size)
    assert len(words) < 0.2 * len(data) + 30
    assert bytes(plain_decode(3, words, len(data), plan, size)) == data
