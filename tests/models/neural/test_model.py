"""A converted model, wherever a trained one goes."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import codec
from codec._cli.main import main
from codec._util.errors import LimitError
from tests.models.neural.tiny import WORDS
from tests.samples import path_of
from tests.samples.networks import MESSAGE, NAMES

TOKENS = WORDS * 3  # Longer than the window.


@pytest.mark.parametrize("name", ["gpt2", "llama-pieces"])
def test_scores_are_the_predictions_of_a_cursor(converted, name):
    model = converted(name).model
    cursor, expected = model.cursor(), []
    for token in TOKENS:
        expected.append(-math.log2(cursor.predict()[token]))
        cursor.advance(token)
    assert model.score("".join(TOKENS)).surprisal == pytest.approx(expected)
    assert model.predict("".join(TOKENS)) == cursor.predict()
    assert math.fsum(cursor.predict().values()) == pytest.approx(1)
    assert len(cursor.predict()) == model.distinct
    assert codec.END in cursor.predict()


def test_cursors_are_independent_in_any_thread(model):
    texts = ["".join(WORDS[start:]) for start in range(8)]
    expected = [model.predict(text).top(3) for text in texts]
    assert len(set(map(tuple, expected))) == 8
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: model.cursor(text).top(3), texts)) == expected
    cursor = model.cursor(texts[0])
    cursor.copy().advance(texts[1]).predict()
    assert cursor.top(3) == expected[0]


def test_it_generates_text_that_follows_its_predictions(model):
    text = model.generate(150, prompt="a", seed=1, top_k=40)
    assert text == model.generate(150, prompt="a", seed=1, top_k=40)
    assert len(text.encode()) > 20
    best = model.predict("a").top(1)[0][0]
    assert model.generate(1, prompt="a", temperature=0) == model._backend.kind.join([best])
    assert "".join(model._backend.kind.joined([["a\udcc3"], ["\udca9", "\udcff"]])) == "aé\ufffd"


@pytest.mark.parametrize("message", [b"", b"a", "".join(WORDS[:6]).encode(), b"\0\xff" * 40])
def test_messages_come_back(model, message):
    assert model.unpack(model.pack(message)) == message


def test_entropy_takes_it(model, network_wins):
    found = codec.entropy(codec.Sequences(["".join(WORDS), "é" + "".join(WORDS)]), prime=model)
    assert 0.5 < found.rate < 4


def test_it_is_saved_pickled_and_limited_but_learns_no_more(model, tmp_path):
    model.save(tmp_path / "m.sgm")
    for twin in (codec.Model.load(tmp_path / "m.sgm"), pickle.loads(pickle.dumps(model))):
        assert (twin.digest, twin.predict("a")) == (model.digest, model.predict("a"))
    with pytest.raises(LimitError):
        codec.Model.load(tmp_path / "m.sgm", memlimit="1M")
    with pytest.raises(ValueError, match="learns no more"):
        model.update("text")


@pytest.mark.parametrize("name", NAMES)
def test_stored_samples_open_and_conversion_repeats_them(converted, name):
    model = codec.Model.load(path_of("networks", f"{name}.sgm"))
    assert (
        codec.decompress((path_of("networks", f"{name}.sgc")).read_bytes(), prime=model) == MESSAGE
    )
    again = converted(name).model
    assert again._backend.contents()[1] == model._backend.contents()[1]
    assert again._backend.vocabulary.pack() == model._backend.vocabulary.pack()


def test_every_verb_takes_it(converted, tmp_path, monkeypatch, capsys):
    def run(*words, status=0):
        assert main(words) == status
        return "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HF_HUB_VERBOSITY", "error")
    monkeypatch.setenv("HF_HUB_DISABLE_PROGRESS_BARS", "1")
    tiny, text = converted("llama"), "".join(TOKENS)
    Path("text").write_text(text)
    assert tiny.model.digest in run("convert", str(tiny.folder), "-o", "m.sgm")
    run("compress", "--prime", "m.sgm", "text")
    run("decompress", "--prime", "m.sgm", "text.sgc", "-o", "back")
    assert Path("back").read_text() == text
    assert tiny.model.digest in run("entropy", "--prime", "m.sgm", "text")
    scored = json.loads(run("score", "m.sgm", "text", "--json"))[0]
    assert scored["bits"] == pytest.approx(tiny.model.score(text).bits)
    run("score", "m.sgm", "text", "--report", "page.html")
    assert "probability" in run("predict", "m.sgm", "--prompt", "a")
    assert len(json.loads(run("predict", "m.sgm", "--json"))["predictions"]) == tiny.model.distinct
    assert run("generate", "m.sgm", "-n", "9", "--seed", "1") == tiny.model.generate(9, seed=1)
    assert "is not a model" in run("convert", str(tiny.folder), "-o", "text", status=1)
    weights = str(tiny.folder / "model.safetensors")
    assert "both an input" in run("convert", str(tiny.folder), "-fo", weights, status=1)
    assert "No such folder" in run("convert", "./none", "-o", "n.sgm", status=1)
    assert not Path("n.sgm").exists()
