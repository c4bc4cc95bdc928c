"""Ends, lines, contexts, prefixes, stops and packed messages."""

import copy
import io
import pickle

import pytest

import codec
from tests.language.texts import KINDS, file_bytes, prose, trained

SENT = ["we met at noon", "we met by the station", "we left at noon"] * 30


def with_ends(spec, kind, texts=SENT):
    model = codec.Model(spec, symbols=kind, ends=True)
    model.update(codec.Sequences(texts))
    return pickle.loads(pickle.dumps(model))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spec", [None, "mix:memory=1M", "ctw"])
def test_ends_are_predicted_scored_and_kept_to(spec, kind):
    model = with_ends(spec, kind)
    symbol, probability = model.predict("we met at noon").top(1)[0]
    assert symbol is codec.END
    score = model.score("we met at noon")
    assert score.length == (5 if model._backend.kind.separator else 15)
    assert 2 ** -score.surprisal[-1] == pytest.approx(probability, rel=1e-4)
    assert model.score("we met at").surprisal[-1] > 4
    assert model.score("we met at noon", adaptive=True).length == score.length
    text = model.generate(999, prompt="we left", temperature=0)
    assert (text.decode() if kind == "bytes" else text).strip() == "at noon"
    assert model.cursor("we met at noon").advance(codec.END).predict() == model.predict()


def test_no_byte_is_taken_for_the_end():
    model = with_ends(None, "bytes", [b"\xfe\x01\xfe"] * 50)
    assert model.generate(9, temperature=0) == b"\xfe\x01\xfe"
    assert model.unpack(model.pack(b"\xfe\x01")) == b"\xfe\x01"
    assert copy.deepcopy(codec.END) is codec.END


def test_each_member_gets_a_score():
    model, texts = trained(prose(50), None), ["The cat", "", "Zq ☃"]
    first, empty, last = model.score(codec.Sequences(texts)).sequences
    assert (first.bits, last.bits) == (model.score(texts[0]).bits, model.score(texts[2]).bits)
    assert (first.unseen, empty.length, last.unseen) == (0, 0, 3)


def test_a_model_remembers_that_lines_are_apart():
    model = codec.Model(each_line=True, symbols="words")
    model.update("\n".join(SENT))
    model = pickle.loads(pickle.dumps(model))
    assert model.score("we met\r\n\nat noon").bits == pytest.approx(
        model.score("we met").bits + model.score("at noon").bits
    )
    assert model.predict("at noon\nwe") == model.predict("we")


@pytest.mark.parametrize("kind", ["bytes", "chars", "words"])
def test_a_context_is_read_and_not_scored(kind):
    model = trained(prose(80), None, kind)
    whole, start = model.score("A dog sat on them."), model.score("A dog ")
    assert model.score("sat on them.", context="A dog ").bits == pytest.approx(
        whole.bits - start.bits
    )


@pytest.mark.parametrize("count", [0, 600])
def test_a_prefix_limits_the_words_and_keeps_their_probabilities(count):
    model = trained(prose(80) + " ".join(f"th{n}" for n in range(count)), None, "words")
    everything = dict(model.predict("sat on"))
    for prefix in ("the", "Кош", "them.", "qq"):
        expected = {word: p for word, p in everything.items() if word.startswith(prefix)}
        assert dict(model.predict("sat on").top(99, prefix=prefix)) == pytest.approx(expected)
        assert dict(model.cursor("sat on").top(99, prefix=prefix)) == pytest.approx(expected)
    with pytest.raises(ValueError, match="predicts characters"):
        trained("abc").cursor().top(1, prefix="a")


def test_a_large_prediction_is_not_changed_by_an_update():
    model = trained([f"w{n}" for n in range(600)], None, "words")
    prediction, expected = model.predict("w1"), dict(model.predict("w1"))
    model.update("w1 new " * 50)
    assert prediction == pickle.loads(pickle.dumps(prediction)) == expected


def test_the_first_of_several_stops_ends_the_text():
    words, chars = (trained("theme of the cat is there " * 50, None, k) for k in ("words", "chars"))
    greedy = {"prompt": "is there ", "temperature": 0}
    assert words.generate(20, stop="the", **greedy) == "theme of"
    assert words.generate(20, stop=["there", "cat is"], **greedy) == "theme of the"
    assert chars.generate(20, stop=("cat", " of"), **greedy) == "theme"
    assert "".join(words.generate_stream(99, **greedy)) == words.generate(99, **greedy)


def test_sentences_in_place_of_words_are_refused():
    model = trained(codec.Sequences(SENT), None, "words")
    for action in (model.update, model.score):
        with pytest.raises(ValueError, match="Sequences"):
            action(SENT)
    assert set(trained(SENT, None, "tokens").predict()) == set(SENT)


@pytest.mark.parametrize("mode", [{}, {"ends": True}, {"each_line": True}], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_stream_of_any_pieces_is_the_whole_text(kind, mode):
    text = "the cat sat\r\n\nthe théâtre  sat\nno end"
    data = text.encode() if kind == "bytes" else text
    whole = codec.Model(symbols=kind, **mode)
    whole.update(data)
    streams = [
        lambda: io.BytesIO(data) if kind == "bytes" else io.StringIO(text, newline=""),
        lambda: [data[at : at + 2] for at in range(0, len(data), 2)],
        lambda: [data],
        lambda: data,
    ]
    for stream in streams:
        model = codec.Model(symbols=kind, **mode)
        model.update_stream(stream())
        assert file_bytes(model) == file_bytes(whole)
        bits = [bits for part in whole.score_stream(stream()) for bits in part.surprisal]
        assert bits == pytest.approx(list(whole.score(data).surprisal))


@pytest.mark.parametrize("piece", [["the", "cat"], ("the",), 7, None])
def test_a_piece_that_is_neither_text_nor_a_pair_is_named(piece):
    with pytest.raises(TypeError, match="each piece"):
        codec.Model(symbols="words").update_stream([piece])


@pytest.mark.parametrize("kind", ["bytes", "chars", "words"])
def test_a_word_has_the_bits_of_its_symbols(kind, monkeypatch):
    model, text = trained(prose(50), None, kind), " The  théâtre\u2003sat\non 小猫. "
    expected, before = [], ""
    for spaced in [" The", "  théâtre", "\u2003sat", "\non", " 小猫. "]:
        expected.append((spaced.strip(), pytest.approx(model.score(spaced, context=before).bits)))
        before += spaced
    assert model.score(text).by_word() == expected
    monkeypatch.setattr(model._backend, "part_size", 1)
    both = model.score(codec.Sequences([text, text]))
    assert (both.by_word(), both.sequences[1].by_word()) == (expected * 2, expected)


def test_the_words_of_a_score_add_up_with_its_ends_and_blank_texts():
    score = with_ends(None, "chars").score(codec.Sequences(["we met", "  "]))
    words, bits = zip(*score.by_word(), strict=True)
    assert words == ("we", "met", codec.END, "", codec.END)
    assert sum(bits) == pytest.approx(score.bits)
