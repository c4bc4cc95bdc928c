"""A converted network meets a text as its own tokenizer gives it."""

import json
import pickle

import numpy as np
import pytest

import codec
from codec._cli.main import main
from codec._models.neural.vocabulary import load_tokenizer
from codec._util.errors import InputError, UnsupportedError
from tests.models.neural.floating import log_chances
from tests.models.neural.tiny import WORDS, tokenizer, write_checkpoint

TEXT = "".join(WORDS[:8]).lstrip()
BLANKS = {"type": "Replace", "pattern": {"String": " "}, "content": "▁"}
PREPEND = {"type": "Sequence", "normalizers": [{"type": "Prepend", "prepend": "▁"}, BLANKS]}
FORMS = {
    "Metaspace": {},
    "Prepend": {"normalizer": PREPEND, "pre_tokenizer": None},
    "Lowercase": {"normalizer": {"type": "Lowercase"}},
}
NUMBERS = tokenizer(True)["model"]["vocab"]


def convert(folder, *, keys=(), files=(), **changes):
    """The tiny SentencePiece network, with other `keys` in its tokenizer and further `files`."""
    config, weights = write_checkpoint(folder, "llama-pieces", **changes)
    for name, content in {"tokenizer": tokenizer(True) | dict(keys), **dict(files)}.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    return pickle.loads(pickle.dumps(codec.convert(folder))), config, weights


def template(*tokens):
    single = [{"SpecialToken": {"id": token, "type_id": 0}} for token in tokens]
    single.append({"Sequence": {"id": "A", "type_id": 0}})
    listed = {token: {"id": token, "ids": [NUMBERS[token]], "tokens": [token]} for token in tokens}
    fields = {"single": single, "pair": single, "special_tokens": listed}
    return {"post_processor": {"type": "TemplateProcessing", **fields}}


@pytest.mark.parametrize("form", FORMS)
def test_a_text_is_scored_in_the_tokens_of_its_tokenizer(tmp_path, form):
    model, config, weights = convert(tmp_path, keys=FORMS[form])
    theirs = load_tokenizer((tmp_path / "tokenizer.json").read_bytes())
    spelled = {number: token.replace("▁", " ") for token, number in NUMBERS.items()}
    odd = {"Metaspace": "a ﬁsh", "Prepend": "a<s>b", "Lowercase": TEXT.upper()}[form]
    for text in (TEXT, " " + TEXT, odd):
        numbers = theirs.encode(text, add_special_tokens=False).ids
        for pieces in ([text], list(text)):
            parts = list(model.score_stream(pieces))
            assert [s for part in parts for s in part.symbols] == [spelled[n] for n in numbers]
    numbers = theirs.encode(TEXT, add_special_tokens=False).ids
    nats = -log_chances(config, weights, [0, *numbers[:-1]])[range(len(numbers)), numbers]
    assert model.score(TEXT).surprisal == pytest.approx(nats / np.log(2), abs=0.15)


def test_only_the_start_of_a_text_gets_the_blank(converted):
    model = converted("llama-pieces").model
    whole = model.score(TEXT + "s").surprisal
    assert model.score("s", context=TEXT).bits == pytest.approx(whole[-1])
    assert -np.log2(model.predict(TEXT)["s"]) == pytest.approx(whole[-1])
    assert model.cursor(TEXT).advance("sz").predict() == model.predict(TEXT + "sz")
    assert model.score(codec.Sequences([TEXT, TEXT])).bits == pytest.approx(2 * whole[:-1].sum())
    best = model.predict().top(1, prefix=" ")[0][0]
    cut = list(model.predict()).index(best) + 1
    firsts = {model.generate(1, top_k=cut, temperature=9, seed=seed) for seed in range(20 * cut)}
    assert best[1:] in firsts
    assert best not in firsts


def test_compression_gives_the_network_the_blank_too(converted, network_wins):
    model = converted("llama-pieces").model
    with model._primed_model() as primed:
        primed.encode(WORDS[1][1:].encode() + b"!")
        assert (
            model._backend.vocabulary.join(primed._text._latest.context.tokens[1:]).decode()
            == WORDS[1]
        )


def test_the_settings_of_the_tokenizer_may_take_the_blank_away(tmp_path):
    settings = {"tokenizer_class": "LlamaTokenizer", "add_prefix_space": False}
    for form in ("Metaspace", "Prepend"):
        model, *_ = convert(tmp_path, keys=FORMS[form], files={"tokenizer_config": settings})
        assert "".join(next(model.score_stream([TEXT])).symbols) == TEXT


@pytest.mark.parametrize(
    ("source", "start"),
    [
        ({"bos_token_id": NUMBERS["q"]}, "q"),
        ({"keys": template("q")}, "q"),
        ({"bos_token_id": 10**6, "files": {"tokenizer_config": {"bos_token": "q"}}}, "q"),
        (
            {
                "bos_token_id": None,
                "files": {"special_tokens_map": {"bos_token": {"content": "q"}}},
            },
            "q",
        ),
        ({"bos_token_id": None, "eos_token_id": NUMBERS["q"]}, "<s>"),
        ({"bos_token_id": None, "eos_token_id": NUMBERS["q"], "keys": {"added_tokens": []}}, "q"),
    ],
)
def test_the_start_token_is_found_wherever_it_is_named(tmp_path, source, start):
    vocabulary = convert(tmp_path, **source)[0]._backend.vocabulary
    assert vocabulary.spellings[vocabulary.start] == start.encode()


def test_every_end_token_ends_a_text(tmp_path):
    one = convert(tmp_path)[0].predict(TEXT)
    generation = {"generation_config": {"eos_token_id": [NUMBERS["z"]]}}
    model, *_ = convert(tmp_path, eos_token_id=[NUMBERS["q"], 0], files=generation)
    expected = dict(one)
    expected[codec.END] += expected.pop("q") + expected.pop("z")
    assert dict(model.predict(TEXT)) == pytest.approx(expected)
    assert model.score("q", context=TEXT).bits == pytest.approx(-np.log2(one["q"]))


@pytest.mark.parametrize(
    ("source", "error", "words"),
    [
        (
            {"bos_token_id": None, "eos_token_id": None, "keys": {"added_tokens": []}},
            InputError,
            "set bos_token_id",
        ),
        ({"keys": template("q", "z")}, UnsupportedError, "post_processor"),
        (
            {"files": {"tokenizer_config": {"split_special_tokens": True}}},
            UnsupportedError,
            "split_",
        ),
        ({"files": {"adapter_config": {}}}, UnsupportedError, "adapter_config"),
        (
            {"keys": {"model": tokenizer(True)["model"] | {"end_of_word_suffix": "</w>"}}},
            UnsupportedError,
            "end_of_word_suffix",
        ),
    ],
)
def test_what_cannot_be_followed_is_named(tmp_path, source, error, words):
    with pytest.raises(error, match=words):
        convert(tmp_path, **source)


def test_words_and_offsets_are_those_of_the_text(converted, tmp_path, capsys):
    model, text = converted("llama-pieces").model, f"{TEXT} é ﬁ{TEXT * 3}"
    score = model.score(text)
    words, bits = zip(*score.by_word(), strict=True)
    assert list(words) == text.replace("ﬁ", "fi").split()
    assert (bits[0], sum(bits)) == pytest.approx((score.surprisal[0], score.bits))
    model.save(tmp_path / "m.sgm")
    (tmp_path / "text").write_bytes(text.encode())
    assert main(["score", str(tmp_path / "m.sgm"), str(tmp_path / "text"), "--surprisal"]) == 0
    first, *tokens = json.loads(capsys.readouterr().out)[0]["tokens"]
    assert (first["token"], first["offset"]) == (WORDS[0], 0)
    moved = [t for t in tokens if not text.startswith(t["token"], t["offset"])]
    assert [text[token["offset"]] for token in moved] == list("ééﬁﬁ")
