import copy
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import codec
from tests.language.texts import ALL_SPECS, KINDS, file_bytes, prose, symbols_of, trained


@pytest.fixture(scope="module", params=[(s, k) for s in ALL_SPECS for k in KINDS], ids=str)
def model(request):
    return trained(prose(150), *request.param)


def plain_probability(model, context, symbol):
    """The product over the symbol's codes, each asked of the predictor from the very start."""
    kind, predictor = model._backend.kind, model._backend.code_predictor.predictor
    history, codes = kind.to_codes(kind.split(context)), kind.codes_of(symbol)
    return math.prod(predictor.predict(history + codes[:i])[code] for i, code in enumerate(codes))


@pytest.mark.parametrize("context", ["", "The cat sat on", "xq Кош"])
def test_the_walk_equals_the_plain_product(model, context):
    prediction = model.predict(context)
    assert set(prediction) == set(symbols_of(model, prose(150)))
    for symbol, probability in prediction.items():
        assert probability == pytest.approx(plain_probability(model, context, symbol), rel=1e-4)
    assert list(prediction.values()) == sorted(prediction.values(), reverse=True)
    assert prediction.unseen > 0
    assert sum(prediction.values()) + prediction.unseen == pytest.approx(1, abs=1e-9)


def test_frozen_scores_are_those_of_predict(model):
    text = prose(3, seed=5) + "Zebra ☃ them."
    symbols, score = symbols_of(model, text), model.score(text)
    cursor = model.cursor()
    for index, (symbol, bits) in enumerate(zip(symbols, score.surprisal, strict=True)):
        prediction = cursor.predict()
        assert prediction == model.predict(symbols[:index])
        assert cursor.top(3) == prediction.top(3)
        if symbol in prediction:
            assert 2**-bits == pytest.approx(prediction[symbol], rel=1e-4)
        else:
            assert 0 < 2**-bits < prediction.unseen
        cursor.advance(symbol)
    assert score.unseen == sum(symbol not in prediction for symbol in symbols) > 0
    assert score.rate == pytest.approx(score.surprisal.mean())
    assert score.perplexity == pytest.approx(2**score.rate)
    assert (score.mode, score.length) == ("frozen", len(symbols))


def test_adaptive_scores_learn_on_a_copy(model):
    text, before = "jumpy wolves vex quick zebras " * 30, file_bytes(model)
    adaptive = model.score(text, adaptive=True)
    assert adaptive.mode == "adaptive"
    assert adaptive.rate < 0.8 * model.score(text).rate
    assert np.array_equal(adaptive.surprisal, model.score(text, adaptive=True).surprisal)
    assert file_bytes(model) == before


def test_separate_sequences_share_no_context(model):
    parts = ["The cat sat", "", "on the mat."]
    together = model.score(codec.Sequences(parts)).surprisal
    apart = [model.score(part).surprisal for part in parts if part]
    assert np.array_equal(together, np.concatenate(apart))
    assert model.predict(codec.Sequences(parts)) == model.predict(parts[-1])


def test_copies_of_a_cursor_go_their_own_ways(model):
    cursor = model.cursor("The cat ")
    for duplicate in (codec.Cursor.copy, copy.copy, copy.deepcopy):
        assert duplicate(cursor).advance("sat ").predict() == model.predict("The cat sat ")
    assert cursor.predict() == model.predict("The cat ")


def test_threads_get_the_same_answers(model):
    def ask(seed):
        text = prose(4, seed)
        scores = model.score(text).bits, model.score(text, adaptive=True).bits
        return scores, model.predict(text), model.generate(40, seed=seed)

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(ask, range(6))) == list(map(ask, range(6)))


def test_queries_during_updates_see_whole_updates():
    model, words = trained("start", symbols="words"), [f"w{n}" for n in range(2000)]
    with ThreadPoolExecutor(1) as pool:
        updating = pool.submit(lambda: [model.update(words[n::20]) for n in range(20)])
        while not updating.done():
            assert len(model.predict("w1")) % 100 == 1
        updating.result()
    assert len(model.predict()) == 2001


@pytest.mark.parametrize("spec", ALL_SPECS)
def test_a_cursor_sees_later_updates_and_a_prediction_does_not(spec):
    model = trained("abc" * 50, spec)
    cursor = model.cursor("xy")
    earlier = cursor.predict()
    model.update("xyz" * 50)
    assert cursor.predict() == model.predict("xy")
    assert cursor.top(1)[0][0] == "z"
    assert "z" not in earlier


def test_tokens_may_be_numbers_or_hold_blanks():
    model = trained([7, "New York", "", 10**30] * 40, symbols="tokens")
    assert set(model.predict()) == {"7", "New York", "", str(10**30)}
    assert model.cursor([7]).advance("New York").top(1)[0][0] == ""
    assert model.predict([10**30])[7] > 0.5
    assert len(model.score(["New York", 7]).surprisal) == 2


def test_a_huge_word_overflows_nothing():
    word = np.random.default_rng(0).bytes(20_000).hex()
    model = trained(f"a {word} b", symbols="words")
    assert all(probability > 0 for probability in model.predict().values())
    score = model.score(word[::-1])
    assert math.isfinite(score.rate)
    assert score.perplexity == math.inf
