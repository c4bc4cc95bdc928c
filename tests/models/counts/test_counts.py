"""The default predictor: exact counts, no memory of order, and honest probabilities."""

import os
import pickle
import random
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._builds.dispatch import available_instruction_sets
from codec._language.backends import counts as counts_backend
from codec._models.counts import fitting, indexing, storage
from codec._models.counts.fitted import engine
from codec._models.counts.repeats import without_repeats
from codec._util.errors import LimitError
from tests.language.texts import file_bytes, prose, riddles, trained
from tests.reference import counts as plain

ODD_TEXT = (
    'The cat sat on 小猫. «Кошка» "Them" 7.\nZq!? ΑΩ 猫 语 '
    + "a" * 30
    + " the moon 🌙. The cat sat"
)
DOORS = "the door is open\n" * 1900 + "the door is shut\n" * 100


def reloaded(model):
    return codec.Model._unpack(file_bytes(model), None)


def plain_tables(model):
    model.predict()
    return plain.Tables(storage.dump(model._backend._fitted))


@pytest.fixture(scope="module")
def recurrent():
    model = trained(riddles(1200) + prose(60), "counts:lines=apart,memory=8M")
    model.predict()
    return model


def assert_scores_as_the_plain_version(model, text):
    tables, symbols = plain_tables(model), model._backend.kind.split(text)
    spellings = [model._backend.kind.codes_of(symbol) for symbol in symbols]
    for adaptive in (False, True):
        reader = plain.Reader(tables, adaptive and model._backend._recent)
        probabilities = [[c for code in codes for c in reader.read(code)] for codes in spellings]
        expected = [-np.log2(each).sum() for each in probabilities]
        surprisal = model.score(text, adaptive=adaptive).surprisal
        assert surprisal == pytest.approx(expected, rel=1e-9, abs=1e-6 if adaptive else 1e-12)


@pytest.mark.parametrize("kind", ["bytes", "chars", "letters27", "words"])
def test_the_kernel_equals_the_plain_version(kind):
    model = trained(prose(60), "counts:lines=joined,memory=1M", kind)
    assert_scores_as_the_plain_version(model, ODD_TEXT)


def test_the_recurrent_kernel_equals_the_plain_version(recurrent):
    assert len(plain_tables(recurrent).vectors) > 259
    assert_scores_as_the_plain_version(recurrent, riddles(2, 1) + ODD_TEXT)


def test_the_index_and_the_context_tables_count_the_text():
    lines = prose(40).encode().splitlines(keepends=True)
    tables = plain_tables(trained(codec.Sequences([line[:60] for line in lines]), None, "bytes"))
    text = b"".join(b"\0" + line[:60] for line in lines)
    bit_counts = Counter()
    for line in lines:
        reader = plain.Reader(tables)
        for at, code in enumerate(line[:60]):
            node, key = tables.roots[reader.last], reader.word_state.keys(reader.last)[0]
            while node.sides:
                bit = code in node.sides[1].symbols
                bit_counts[key, tables.ranks.get(node.number), bit] += 1
                node = node.sides[bit]
            reader.read(code)
            begun = b"\0" + line[: at + 1]
            if code != 10:
                rows = sum(text.startswith(begun, start) for start in range(len(text)))
                assert reader.spans[-1].high - reader.spans[-1].low == rows
    common = {key for key, _, _ in bit_counts if bit_counts[key, 0, 0] + bit_counts[key, 0, 1] >= 2}
    listed = [(key, rank) for key, rank, _ in bit_counts if key in common and rank is not None]
    assert tables.context_tables[0] == {
        at: (bit_counts[*at, 0], bit_counts[*at, 1]) for at in listed
    }


def test_the_recurrent_network_learns_what_counts_cannot_see(recurrent):
    counted_only = trained(riddles(1200), "counts:effort=0")
    question = "Dogs wet 7 red old Odd wet so "
    assert counted_only.predict(question)["b"] < 0.7
    assert recurrent.predict(question)["b"] > 0.9
    assert reloaded(recurrent).predict(question).top(3) == recurrent.predict(question).top(3)


def test_a_recurrent_network_that_does_not_help_is_left_out():
    model = trained(bytes(random.Random(0).choices(b"acgt", k=40_000)), None, "bytes")
    assert len(plain_tables(model).vectors) == 1


def test_streams_of_a_large_model_score_as_their_lines_do():
    """Such a model scores several streams in turn."""
    rng = random.Random(0)
    noise = rng.randbytes(1_200_000).replace(b"\xfe", b"")
    model = trained(noise, "counts:effort=0,lines=apart,memory=64M", "bytes")
    lines = [b"ab\xfe\xfe" + rng.randbytes(n).replace(b"\n", b"") + b"\n" for n in range(0, 90, 7)]
    expected = np.concatenate([model.score(line).surprisal for line in lines])
    assert list(model.score(b"".join(lines)).surprisal) == list(expected)


@settings(max_examples=25)
@given(st.lists(st.binary(min_size=1, max_size=30), max_size=5), st.booleans())
def test_the_index_gives_its_text_back(units, every_byte):
    units += [bytes(range(256))] * every_byte
    fitted = fitting.fit(list(units), False, 0, 0, 1000, lambda _: None)
    loaded = storage.restore(memoryview(storage.dump(fitted)), 256, lambda _: None)
    assert sorted(loaded.units()) == sorted(units)


@pytest.mark.parametrize("wrap", ["".join, codec.Sequences])
def test_the_order_of_lines_changes_nothing(wrap):
    lines = (prose(300) + "\n").splitlines(keepends=True)
    first, second = (
        trained(wrap(each), None).score(prose(20, 1)).bits
        for each in (lines, random.Random(0).sample(lines, len(lines)))
    )
    assert first == second


@pytest.mark.parametrize("around", ["", riddles(1200)], ids=["alone", "among other text"])
@pytest.mark.parametrize("kind", ["chars", "words"])
def test_a_rare_continuation_gets_its_share(kind, around):
    model = trained(around + "\n" + DOORS, None, kind)
    assert 0.04 < 2 ** -model.score("shut", context="the door is ").bits < 0.06


def test_a_frozen_score_learns_nothing_from_its_line():
    model = trained(prose(300), None)
    frozen, adaptive = (
        model.score("buy now " * 15, adaptive=each).surprisal.reshape(15, 8).sum(1)
        for each in (False, True)
    )
    assert frozen[-1] == pytest.approx(frozen[2], rel=0.02)
    assert adaptive[-1] < frozen[-1] / 10


def test_lines_are_joined_where_one_predicts_the_next():
    rng = random.Random(0)
    forms = "".join(
        f"name: {rng.choice('abc')}\ntown: {rng.choice('abc')}\nage: 7\n" for _ in range(99)
    )
    assert trained(forms, None).predict("town: b\n")["a"] > 0.9
    assert trained(forms, "counts:lines=apart").predict("town: b\n")["a"] < 0.5


def test_a_little_more_text_counts_before_the_next_fit(monkeypatch):
    monkeypatch.setattr(counts_backend, "_ALWAYS_REFITTED", 100)
    text, more = prose(600), "Zebras jump. " * 20
    model = trained(text, None)
    before = model.score(more).rate
    fitted = model._backend._fitted
    model.update(more)
    assert model.score(more).rate < before / 3
    assert model.score(more, adaptive=True).rate < before / 3
    assert model._backend._fitted is fitted
    model = reloaded(model)
    model.update(prose(100, 1))
    assert file_bytes(model) == file_bytes(trained(text + more + prose(100, 1), None))


@pytest.mark.parametrize(
    "action", [file_bytes, pickle.dumps, lambda model: model.digest, lambda model: model.pack(b"a")]
)
def test_only_training_changes_the_probabilities(monkeypatch, action):
    monkeypatch.setattr(counts_backend, "_ALWAYS_REFITTED", 100)
    model, text = trained(prose(600), None), "Zebras jump. The cat sat on "
    for more in ("Zebras ju", "mp. " * 9, codec.Sequences(["Zebras run.", "Zebras sit."])):
        model.predict()
        model.update(more)
        before = list(model.score(text).surprisal)
        action(model)
        twin = reloaded(model)
        assert list(model.score(text).surprisal) == list(twin.score(text).surprisal) == before
        assert twin._backend._added.codes
        for message in (text.encode() * 3, prose(300, 2).encode(), text.encode()):
            assert twin.unpack(model.pack(message)) == message
            frame = codec.compress(message, prime=model)
            assert frame == codec.compress(message, prime=reloaded(model))
            assert codec.decompress(frame, prime=twin) == message


def test_an_addition_is_counted_as_in_the_plain_version(monkeypatch):
    monkeypatch.setattr(counts_backend, "_ALWAYS_REFITTED", 100)
    model = trained(prose(300), "counts:lines=joined,memory=1M", "bytes")
    tables, more, text = plain_tables(model), b"Zebras jump. " * 20, b"Zebras jump. The cat ran"
    model.update(more)
    adder, reader = (plain.Reader(tables, model._backend._recent) for _ in range(2))
    adder.recent.make_stationary()
    for code in more:
        adder.read(code)
    reader.recent, reader.recent.stationary = adder.recent, False
    expected = [-np.log2(reader.read(code)).sum() for code in text]
    assert reloaded(model).score(text, adaptive=True).surprisal == pytest.approx(expected, abs=1e-6)


def test_a_little_more_text_is_counted_in_any_order():
    model = trained(prose(3000), "counts:effort=0")
    before = model.score(prose(20, 1)).bits
    model.update("the door is open\n" * 190 + "the door is shut\n" * 10)
    assert 0.03 < model.predict("the door is ")["s"] < 0.07
    assert model.score(prose(20, 1)).bits < 1.1 * before
    assert model._backend._added.codes


@pytest.mark.parametrize("values", [64, 256])
def test_noise_costs_little_more_than_guessing(values):
    noise = bytes(random.Random(0).choices(range(values), k=32_000))
    rate = trained(noise[:30_000], None, "bytes").score(noise[30_000:]).rate
    assert rate == pytest.approx(np.log2(values), rel=0.02)


def test_a_text_given_twice_is_not_trusted_more():
    rng = random.Random(0)
    words = ["".join(rng.choices("abcdefgh", k=4)) for _ in range(40)]
    text, unseen = (
        "".join(" ".join(rng.choices(words, k=9)) + "\n" for _ in range(n)) for n in (300, 30)
    )
    once, twice = (trained(text * times, None).score(unseen).bits for times in (1, 2))
    assert twice < 1.04 * once


@pytest.mark.parametrize(
    ("kind", "gap"), [("chars", " "), ("chars", "\n"), ("words", " "), ("letters27", " ")]
)
def test_a_passage_that_occurs_again_counts_as_if_once(kind, gap):
    rng = random.Random(0)
    words = ["".join(rng.choices("abcdefgя", k=4)) + gap for _ in range(400)]
    text, unseen = ("".join(rng.choices(words, k=count)) for count in (4000, 300))
    once = trained(text, None, kind).score(unseen).bits
    for again in (text * 2, text * 12, text[:9000] + text[3:7001] + text[9000:]):
        assert trained(again, None, kind).score(unseen).bits == pytest.approx(once, rel=0.01)


def test_a_passage_may_span_sequences():
    lines = [f"{random.Random(n).random():.8f}".encode() for n in range(400)]
    assert list(filter(None, without_repeats([*lines, b"-", *lines, b"+"]))) == [*lines, b"-", b"+"]


def test_what_repeats_by_its_nature_is_all_counted():
    log = b"".join(random.Random(0).choices([b"the door is open\n", b"shut\n"], [99, 1], k=20_000))
    for text in (log, DOORS.encode(), bytes(5000), b"a" * 5000, prose(2000).encode()):
        assert without_repeats([text]) == [text]


def test_a_text_past_the_memory_is_refused_with_the_memory_that_holds_it():
    model, text = trained("a line", "counts:memory=1M"), "a line of this\n" * 8000
    before = file_bytes(model)
    with pytest.raises(LimitError, match=r"such as counts:.*memory=4M"):
        model.update(text)
    assert file_bytes(model) == before
    assert trained(text, "counts:memory=4M").length == len(text)


def test_progress_covers_the_fit_and_can_stop_it():
    text, told = prose(400), []
    codec.Model().update_stream([(text, True)], progress=told.append)
    assert sum(told) == pytest.approx(len(text.encode()), rel=0.02)
    assert max(told) < sum(told) / 4

    def interrupt(_):
        told.append(0)
        if told.count(0) > 50 + zeros:
            raise KeyboardInterrupt

    model, zeros = codec.Model(), told.count(0)
    with pytest.raises(KeyboardInterrupt):
        model.update_stream([(text, True)], progress=interrupt)
    assert file_bytes(model) == file_bytes(trained(text, None))


def test_a_sort_on_its_own_thread_gives_the_same_model(monkeypatch):
    expected = file_bytes(trained(prose(50), None))
    monkeypatch.setattr(indexing, "_SORTED_PER_SECOND", 10)
    assert file_bytes(trained(prose(50), None)) == expected


def test_every_build_trains_and_codes_the_same():
    script = (
        "import codec; from tests.language.texts import prose, riddles, trained;"
        "model = trained(riddles(900), 'counts:effort=1');"
        "print(model.digest, codec.compress(prose(99, 1).encode() + b'\\xff?', prime=model).hex())"
    )
    command = [sys.executable, "-c", script]
    builds = available_instruction_sets()
    outputs = {subprocess.check_output(command, env=os.environ | {"CODEC_ISA": b}) for b in builds}
    assert len(outputs) == 1


def test_a_changed_state_is_refused_or_safe():
    state = bytearray(storage.dump(fitting.fit([b"abracadabra", b"cab"] * 9, True, 1, 0, 999, int)))
    rng, refused = random.Random(0), 0
    for _ in range(150):
        changed = bytearray(state)
        at = rng.choice([rng.randrange(30), -rng.randrange(1, 40), rng.randrange(len(state))])
        changed[at] ^= 1 << rng.randrange(8)
        refused += 1
        with suppress(codec.CodecError):
            fitted = storage.restore(memoryview(changed), 256, lambda _: None)
            predictor = engine().CountsPredictor(fitted.tables, 256, 1 << 12)
            assert np.sum(predictor.predict(b"abrac")) == pytest.approx(1)
            refused -= 1
    assert 30 < refused < 150


def test_loading_heeds_the_memory_that_the_tables_take():
    data = file_bytes(trained(random.Random(0).randbytes(150_000), "counts:effort=0", "bytes"))
    assert codec.Model._unpack(data, "16M").length
    with pytest.raises(LimitError):
        codec.Model._unpack(data, "1M")


def test_it_codes_nothing_untrained():
    with pytest.raises(ValueError, match="trained first"):
        codec.compress(b"some text", model="counts")
