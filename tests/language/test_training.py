import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec._language.backends import learner
from tests.language.texts import file_bytes, prose, trained


@given(
    st.sampled_from(["bytes", "chars", "letters27"]),
    st.lists(st.text("ab .É́я🌙\n", max_size=6), max_size=6),
)
def test_cuts_between_updates_do_not_matter(kind, parts):
    model = codec.Model("mix:memory=1M", symbols=kind)
    for part in parts:
        model.update(part)
    assert file_bytes(model) == file_bytes(trained("".join(parts), "mix:memory=1M", kind))


@given(st.lists(st.sampled_from([b"a", b"\xf0\x9f", b"\x8c\x99", b"\xd0", b"\xb0"]), max_size=6))
def test_cuts_inside_a_character_do_not_matter(parts):
    model = codec.Model("mix:memory=1M", symbols="bytes")
    for part in parts:
        model.update(part)
    assert file_bytes(model) == file_bytes(trained(b"".join(parts), "mix:memory=1M", "bytes"))


def test_memory_grows_with_the_text_however_it_arrives(monkeypatch, tmp_path):
    monkeypatch.setattr(learner, "STAGES", (1000, 1 << 17))
    lines = prose(400).splitlines()
    stepwise = codec.Model("ctw")
    stepwise.update(codec.Sequences(lines[:3]))
    small = stepwise._backend.learner.spec.memory
    stepwise.save(tmp_path / "small.sgm")
    stepwise = codec.Model.load(tmp_path / "small.sgm")
    for line in lines[3:]:
        stepwise.update(codec.Sequences([line]))
    assert stepwise._backend.learner.spec.memory > small
    assert file_bytes(stepwise) == file_bytes(trained(codec.Sequences(lines), "ctw"))


def test_the_text_is_dropped_after_the_last_stage(monkeypatch):
    monkeypatch.setattr(learner, "STAGES", (100,))
    model = trained("abc" * 30, "ctw")
    model.update("abc" * 30)
    assert model._backend.learner.kept is None
    assert model.predict("ab") == trained("abc" * 60, model.spec).predict("ab")


def test_a_call_ends_a_word():
    model = trained("one tw", symbols="words")
    model.update("o three")
    assert set(model.predict()) == {"one", "tw", "o", "three"}
    assert model.length == 4


def test_separate_sequences_teach_how_one_starts():
    model = trained(codec.Sequences(["xaaaaaa"] * 100))
    assert model.predict("")["x"] > 0.8
    assert model.predict("xaaaaaa")["x"] < 0.1


def test_lone_surrogates_are_scored_and_never_generated():
    model = trained("a\udc80" * 50)
    assert model.score("a\udc80").unseen == 1
    assert model.generate(4, seed=0) == "aaaa"


@pytest.mark.parametrize(
    ("action", "error", "words"),
    [
        (lambda: codec.Model(symbols="char"), ValueError, "chars, letters27"),
        (lambda: codec.Model("lz78"), ValueError, "use mix, ctw"),
        (lambda: codec.Model().update(b"abc"), TypeError, "symbols='bytes'"),
        (lambda: codec.Model().update(["two", "texts"]), TypeError, "Sequences"),
        (lambda: codec.Model().update(None), TypeError, "NoneType"),
        (lambda: codec.Model(symbols="tokens").update([0.5]), TypeError, "float"),
        (lambda: codec.Model(symbols="words").update([["a"]]), TypeError, "Sequences"),
        (lambda: codec.Model(symbols="bytes").update([256]), ValueError, "256"),
        (lambda: codec.Model().generate(1), codec.CodecError, "train it first"),
        (lambda: trained("a").score(""), codec.CodecError, "no symbols"),
    ],
)
def test_mistakes_are_named(action, error, words):
    with pytest.raises(error, match=words):
        action()


def test_a_refused_update_changes_nothing():
    model = trained("abc")
    with pytest.raises(TypeError):
        model.update(codec.Sequences(["def", b"ghi"]))
    assert file_bytes(model) == file_bytes(trained("abc"))


def test_an_untrained_model_leaves_everything_unseen():
    prediction = codec.Model().predict("a")
    assert (dict(prediction), prediction.unseen) == ({}, 1)


def test_the_depth_of_a_tree_reaches_over_whole_words():
    model = trained("open window now left shut window now right " * 50, "ctw:depth=3", "words")
    assert model.predict("open window now")["left"] > 0.7
    assert model.predict("shut window now")["right"] > 0.7


def test_running_out_of_memory_while_growing_changes_nothing(monkeypatch):
    model = trained("abc", "ctw")
    before = file_bytes(model)

    def no_memory(*_):
        raise MemoryError

    monkeypatch.setattr(learner, "build_predictor", no_memory)
    with pytest.raises(MemoryError):
        model.update("xyz" * 30_000)
    assert file_bytes(model) == before
