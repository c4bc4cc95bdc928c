import json

import numpy as np
import pytest

import codec
from codec._estimation.coding import primed
from codec._symbols.symbols import to_symbols

WORDS = ["the", "naïve", "cat", "sat", "on", "a", "mat", "and", "slept", "€"]


def prose(count, seed):
    return " ".join(np.random.default_rng(seed).choice(WORDS, count))


@pytest.fixture(scope="module")
def model():
    trained = codec.Model(symbols="bytes")
    trained.update(prose(3000, 0).encode())
    return trained


def test_the_rate_is_that_of_a_primed_frame(model):
    data = prose(300, 1).encode()
    found = codec.entropy(data, prime=model)
    assert found.verified
    assert found.rate < 0.9 * codec.entropy(data).rate
    assert 0 <= found.payload_bits - found.ideal_bits < 64
    assert abs(found.compressed_bytes - len(codec.compress(data, prime=model))) <= 4


def test_characters_take_the_bits_of_their_bytes(model):
    text = prose(300, 1)
    chars, raw = codec.entropy(text, prime=model), codec.entropy(text.encode(), prime=model)
    assert len(chars.surprisal) == len(text) < raw.length
    assert chars.ideal_bits == pytest.approx(raw.ideal_bits)
    at = len(text[: text.index("€")].encode())
    assert chars.surprisal[text.index("€")] == pytest.approx(raw.surprisal[at : at + 3].sum())


def test_separate_sequences_forget_their_context(model):
    text = prose(100, 2)
    apart = codec.entropy(codec.Sequences(list(text)), prime=model)
    assert apart.verified
    assert apart.rate > 2 * codec.entropy(text, prime=model).rate


def test_another_text_does_not_verify(model):
    symbols = to_symbols(b"the cat sat")
    frame = primed.write_primed(symbols, model, np.zeros(11), None).frame
    assert primed.primed_decodes_to(frame, symbols, model, None)
    assert not primed.primed_decodes_to(frame, to_symbols(b"the cat sit"), model, None)


def test_what_cannot_be_primed_is_refused(model):
    with pytest.raises(codec.CodecError, match="bytes or characters"):
        codec.entropy(["the", "cat"], prime=model)
    with pytest.raises(ValueError, match="its own model"):
        codec.entropy("cat", prime=model, model="ctw")
    with pytest.raises(TypeError, match=r"codec\.Model"):
        codec.entropy("cat", prime="m.sgm")


def test_the_command(model, tmp_path, capsys):
    from codec._cli.main import main

    model.save(tmp_path / "m.sgm")
    (tmp_path / "t").write_bytes(data := prose(300, 1).encode())
    assert main(["entropy", str(tmp_path / "t"), "--prime", str(tmp_path / "m.sgm"), "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)
    assert row["verified"]
    assert row["rate"] == codec.entropy(data, prime=model).rate
