"""Faults that users of other language models reported, each as a test."""

import math
import subprocess
import sys

import pytest

import codec
from tests.language.texts import KINDS, SPECS, file_bytes, prose, symbols_of, trained

pytestmark = pytest.mark.parametrize("spec", [None, "mix", *SPECS[1:]])


def test_unseen_symbols_have_their_share(spec):
    model = trained("abab", spec)
    score = model.score("xyz")
    assert score.unseen == 3
    assert math.isfinite(score.perplexity)
    for index, bits in enumerate(score.surprisal):
        assert 0 < 2**-bits <= model.predict("xyz"[:index]).unseen


def test_one_call_gives_the_whole_distribution_and_changes_nothing(spec):
    model = trained("abc" * 100, spec)
    before = file_bytes(model)
    prediction = model.predict("ab")
    assert sorted(prediction) == ["a", "b", "c"]
    assert next(iter(prediction)) == "c"
    assert sum(prediction.values()) + prediction.unseen == pytest.approx(1)
    assert file_bytes(model) == before


@pytest.mark.parametrize("kind", KINDS)
def test_a_prompt_never_seen_is_continued(spec, kind):
    model = trained(prose(100), spec, kind)
    text = model.generate(50, prompt="Ωμέγα zzqx", seed=7)
    assert text == model.generate(50, prompt="Ωμέγα zzqx", seed=7)
    assert len(text.split() if kind in ("words", "tokens") else text) == 50
    valid = text.decode() if kind == "bytes" else text.encode().decode()
    assert set(symbols_of(model, valid)) <= set(model.predict())


@pytest.mark.parametrize("kind", KINDS)
def test_two_updates_equal_one(spec, kind):
    first, second = prose(20), " Zebras? " + prose(20, seed=1)
    model = trained(first, spec, kind)
    model.update(second)
    assert file_bytes(model) == file_bytes(trained(first + second, spec, kind))


def test_one_symbol_is_enough(spec, tmp_path):
    trained("a", spec).save(tmp_path / "a.sgm")
    model = codec.Model.load(tmp_path / "a.sgm")
    assert model.generate(5, seed=0) == "aaaaa"
    assert list(model.predict("a")) == ["a"]
    assert math.isfinite(model.score("ab").rate)


def test_loading_and_generating_import_nothing_heavy(spec, tmp_path):
    """Their speed on a megabyte of text is measured by tools.measure.prediction."""
    trained(prose(50), spec).save(tmp_path / "m.sgm")
    script = (
        "import codec, sys; model = codec.Model.load(sys.argv[1]); model.generate(50);"
        "model.predict('a'); codec.compress(b'a', prime=model);"
        "print({'numpy', 'scipy', 'tqdm', 'matplotlib'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "m.sgm"]
    assert subprocess.check_output(command, text=True).strip() == "set()"
