import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import binomtest

from codec._language.queries import generation
from tests.language.texts import ALL_SPECS, KINDS, prose, symbols_of, trained


def plain_distribution(prediction, temperature=1.0, top_k=None, top_p=1.0):
    ranked = list(prediction.items())[:top_k]
    weights = np.array([probability for _, probability in ranked]) ** (1 / temperature)
    kept = weights[: np.searchsorted(np.cumsum(weights), top_p * np.cumsum(weights)[-1]) + 1]
    return dict(zip(dict(ranked), kept / kept.sum(), strict=False))


@pytest.mark.parametrize("kind", ["chars", "words"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"temperature": 0.6},
        {"temperature": 2},
        {"top_k": 3},
        {"top_p": 0.6},
        {"temperature": 1.5, "top_k": 6, "top_p": 0.8},
    ],
    ids=str,
)
def test_draws_follow_the_plain_distribution(kind, settings):
    model, prompt, draws = trained(prose(60), symbols=kind), "qq them. The cat ", 2000
    expected = plain_distribution(model.predict(prompt), **settings)
    drawn = Counter(model.generate(1, prompt=prompt, seed=n, **settings) for n in range(draws))
    assert len(drawn) > 1
    assert set(drawn) <= set(expected)
    for symbol, probability in expected.items():
        assert binomtest(drawn[symbol], draws, probability).pvalue > 1e-4, symbol


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("spec", ALL_SPECS)
def test_greedy_takes_the_likeliest(spec, kind):
    model = trained(prose(100), spec, kind)
    text = model.generate(30, prompt="A dog", temperature=0)
    assert text == model.generate(30, prompt="A dog", top_k=1)
    assert text == model.generate(30, prompt="A dog", top_p=1e-9)
    cursor = model.cursor("A dog")
    for symbol in symbols_of(model, text):
        assert symbol == next(iter(cursor.predict()))
        cursor.advance(symbol)


@pytest.mark.parametrize("kind", KINDS)
def test_the_size_of_the_pieces_does_not_matter(kind, monkeypatch):
    model = trained(prose(100), symbols=kind)
    text = model.generate(300, seed=1)
    monkeypatch.setattr(generation, "_FIRST_BATCH", 1)
    assert model.generate(300, seed=1) == text
    assert len({text, model.generate(300, seed=-1), model.generate(300), model.generate(300)}) == 4
    assert not model.generate(0)


@pytest.mark.parametrize("kind", ["bytes", "chars", "words"])
def test_the_text_ends_before_stop(kind):
    model = trained(prose(100), symbols=kind)
    stop = b"the mat." if kind == "bytes" else "the mat."
    for seed in range(20):
        expected = model.generate(150, seed=seed).partition(stop)[0]
        expected = expected.rstrip() if kind == "words" else expected
        assert model.generate(150, seed=seed, stop=stop) == expected
    assert len(model.generate(10**30, seed=0, stop=stop)) < 10_000


def test_bytes_that_were_utf8_stay_utf8_at_any_temperature():
    rng = random.Random(0)
    points = [0x41, 0x7FF, 0x800, 0xD7FF, 0xE000, 0xFFFF, 0x10000, 0x10FFFF]
    model = trained("".join(map(chr, rng.choices(points, k=300))).encode(), symbols="bytes")
    for length in range(60):
        prompt = "\U0010ffff".encode()[: length % 4]
        text = model.generate(length + 3, prompt=prompt, temperature=5, seed=length)
        assert len(text) == length + 3
        assert (prompt + text).decode()


def test_other_bytes_are_not_held_to_utf8():
    model = trained(b"\xff\x80" * 100, symbols="bytes")
    assert model.generate(4, prompt=b"\xff", temperature=0) == b"\x80\xff\x80\xff"


def test_the_defaults_neither_loop_nor_copy(corpus):
    book = corpus("canterbury/alice29.txt").read_text()
    text = trained(book, None).generate(5000, prompt=book[5000:5200], seed=0)
    passages = [text[start : start + 100] for start in range(0, 4900, 10)]
    assert not [coded for coded in passages if coded in book or text.count(coded) > 1]


@pytest.mark.parametrize(
    "settings",
    [
        {"length": -1},
        {"temperature": -1},
        {"temperature": float("nan")},
        {"top_k": 0},
        {"top_p": 0},
        {"top_p": 1.5},
        {"stop": ""},
    ],
    ids=str,
)
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        trained("abc").generate(**{"length": 5, **settings})


@pytest.mark.parametrize(
    "settings",
    [
        {"top_p": 0.5},
        {"top_p": 0.9},
        {"temperature": 1.3},
        {"temperature": 4},
        {"temperature": 0.7, "top_p": 0.8},
        {"temperature": 1.4, "top_p": 0.4},
    ],
    ids=str,
)
def test_draws_from_many_words_follow_the_plain_distribution(many_words, settings):
    """Such a vocabulary is drawn from by rejection, and ranked only in part."""
    expected, draws = plain_distribution(many_words.predict("go"), **settings), 1500
    drawn = Counter(many_words.generate(1, prompt="go", seed=n, **settings) for n in range(draws))
    assert set(drawn) <= set(expected)
    for start, stop in pairwise([0, 1, 2, 4, 8, 16, 50, 150, 400, 2000]):
        words = list(expected)[start:stop]
        share = min(1.0, sum(map(expected.get, words)))
        assert binomtest(sum(drawn[word] for word in words), draws, share).pvalue > 1e-4, start


def test_the_cut_of_top_p_is_sharp_among_20_000_words():
    moves = random.Random(0).choices(["go left", "go right", "go up"], [5, 3, 2], k=900)
    model = trained(" ".join([*moves, *map(str, range(20_001))]), "counts:effort=0", "words")
    chances = list(model.predict("go").values())
    edge = sum(chances[:2]) / sum(chances)
    for top_p, words in ((edge - 0.01, {"left", "right"}), (edge + 0.01, {"left", "right", "up"})):
        assert {model.generate(1, prompt="go", seed=n, top_p=top_p) for n in range(60)} == words


@pytest.fixture(scope="module")
def many_words():
    words = [str(number) for number in range(1100)]
    moves = random.Random(0).choices(words, [1 / rank for rank in range(1, 1101)], k=3000)
    return trained(" ".join(words) + " go " + " go ".join(moves), "counts:effort=0", "words")
