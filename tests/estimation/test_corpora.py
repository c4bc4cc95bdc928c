"""The figure that `entropy` gives is the size that `compress` writes."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import studies
from codec._estimation.coding import as_file, costs
from codec._readers import long_text
from codec._symbols.symbols import to_symbols
from codec._symbols.written import as_bytes, character_starts
from tests.fixtures.good import varied
from tests.stream.support import MIB, Faraway, noise, prose

pytestmark = pytest.mark.filterwarnings("ignore:The sequence is short")

INPUTS = {
    "prose": "calgary/paper1",
    "source": "calgary/progc",
    "table": "modern/birdstrikes.csv",
    "program": "calgary/obj2",
    "chinese": "modern/zh_hua.txt",
}


def payload_bits(frame):
    return 8 * len(frame) - 8 * 15  # At least so much is header and head.


@pytest.mark.parametrize("name", INPUTS.values(), ids=INPUTS)
def test_bytes_take_no_more_than_level_9(name, corpus):
    data = corpus(name).read_bytes()[:50_000]
    found = codec.entropy(data)
    assert found.verified
    assert found.payload_bits <= payload_bits(codec.compress(data, 9, unpack=False))
    assert found.surprisal.sum() == pytest.approx(found.payload_bits, abs=400)


@pytest.mark.parametrize("level", [1, 2, 6, 9, 10])
def test_a_level_measures_what_it_compresses(level):
    data = varied(9000 if level == 10 else 150_000)
    assert codec.entropy(data, level=level).compressed_bytes == len(
        codec.compress(data, level, unpack=False)
    )


@pytest.mark.parametrize("name", [INPUTS["chinese"], "modern/ru_crime_and_punishment.txt"])
def test_characters_take_what_their_utf_8_does(name, corpus):
    text = corpus(name).read_text("utf-8")[:150_000]
    found, frame = codec.entropy(text), codec.compress(text.encode(), 9)
    assert (found.length, len(found.surprisal)) == (len(text), len(text))
    assert found.payload_bits <= payload_bits(frame)
    stored = codec.encode(text)
    assert len(stored) <= len(codec.compress(text.encode())) + 30
    assert codec.decode(stored) == text


def test_words_take_no_more_than_either_way(corpus):
    words = corpus("calgary/book1").read_text("latin-1").split()[:40_000]
    found = codec.entropy(words, verify=False)
    assert found.payload_bits <= payload_bits(codec.compress(" ".join(words).encode(), 9))
    ranks = np.unique(words, return_inverse=True)[1]
    assert found.payload_bits <= codec.entropy(ranks, model="ensemble", verify=False).payload_bits


def test_a_stationary_source_in_letters_keeps_its_own_model():
    rng, state, letters = random.Random(0), 0, []
    for _ in range(40_000):
        letters.append(chr(97 + (state := (state + (rng.random() < 0.2)) % 3)))
    found = codec.entropy("".join(letters))
    assert (found.model[:8], found.rate) == ("ensemble", pytest.approx(0.722, abs=0.01))


@given(st.lists(st.text("aé文🌙\ud800 ", max_size=40), min_size=1, max_size=4))
def test_separate_texts_come_back_from_their_bytes(texts):
    given = codec.Sequences([text * 9 + "x" for text in texts])
    as_symbols, _ = as_bytes(to_symbols(given))
    assert list(as_symbols.restore()) == list(given)


def test_noise_inside_text_is_charged_where_it_lies():
    bits = codec.entropy(prose(30_000) + noise(20_000) + prose(30_000, 1)).surprisal
    assert bits[33_000:47_000].mean() == pytest.approx(8, abs=0.1)
    assert max(bits[:29_000].mean(), bits[52_000:].mean()) < 1.2


@given(st.text("aé文🌙", min_size=1, max_size=30), st.integers(1, 7))
def test_a_characters_cost_is_that_of_its_bytes_wherever_blocks_end(text, step):
    data, recorder = text.encode(), costs.CostRecorder(1, keep=True, starts=character_starts)
    for at in range(0, len(data), step):
        recorder.add(np.ones(len(data[at : at + step])), data[at : at + step])
    assert recorder.finish().each.tolist() == [len(character.encode()) for character in text]


def test_running_totals_give_the_limit_of_all_the_costs(monkeypatch):
    bits = np.random.default_rng(0).random(MIB + 50_000) < 0.1
    whole = codec.entropy(bits, model="ctw:depth=2", verify=False)
    monkeypatch.setattr(costs, "LONGEST_IN_MEMORY", 1000)
    brief = codec.entropy(bits, model="ctw:depth=2")
    assert brief.verified
    assert np.array_equal(brief.surprisal, whole.surprisal)
    assert brief.curve.rates == pytest.approx(whole.curve.rates, rel=1e-4)
    assert brief.limit.value == pytest.approx(whole.limit.value, rel=1e-3)


def test_a_faulty_block_is_found_by_the_second_core(monkeypatch):
    decodes_to = as_file._decodes_to
    monkeypatch.setattr(
        as_file, "_decodes_to", lambda *given: decodes_to(*given) and given[1].head.offset > 0
    )
    with pytest.warns(UserWarning, match="did not decode"):
        assert not codec.entropy(prose(MIB + 9000), level=2).verified


def test_mix_starts_afresh_where_compressing_does(monkeypatch):
    monkeypatch.setattr(codec.models.Mix, "_segment_size", lambda _: 40_000)
    data = varied(150_000)
    found = codec.entropy(data, level=3)
    assert found.verified
    assert found.compressed_bytes == len(codec.compress(data, 3, unpack=False))
    assert found.compressed_bytes > len(codec.compress(data, 3, segment_size=MIB, unpack=False))


def test_segments_are_those_of_compressing_wherever_they_run():
    data, executor = prose(50_000), Faraway()
    (row,) = studies.study([data], level=3, segment_size=12_000, executor=executor).rows()
    assert (row["verified"], executor.jobs) == (True, 5)
    assert row["compressed_bytes"] == len(codec.compress(data, 3, segment_size=12_000))


@pytest.mark.parametrize("kind", ["bytes", "chars", "letters27"])
def test_files_that_are_streamed_as_one_corpus_give_the_figures_of_one_that_is_held(
    kind, run, monkeypatch
):
    text = prose(600_000).decode().replace("wide", "wïde")
    cut = text.index("\n", 300_000) + 1
    for name, part in {"all": text, "one": text[:cut], "two": text[cut:]}.items():
        Path(name).write_text(part, "utf-8", newline="")
    flags = [
        "--symbols",
        kind,
        "--level",
        "2",
        "--json",
        "--extrapolate",
        "--surprisal",
        "costs.npy",
    ]
    (held,), bits = json.loads(run("entropy", "all", *flags).out), np.load("costs.npy")
    monkeypatch.setattr(long_text, "HEAD_LENGTH", 1000)
    for files in (["all"], ["one", "two", "--corpus"]):
        (row,) = json.loads(run("entropy", *files, *flags).out)
        for key in ("payload_bits", "length", "alphabet_size", "verified"):
            assert row[key] == held[key]
        assert np.array_equal(np.load("costs.npy"), bits)
