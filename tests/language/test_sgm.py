import json
import os
import zlib

import pytest

import codec
from codec._language import sgm
from codec._util.binary import counted, varint
from codec._util.errors import DamagedError, LimitError, UnsupportedError
from tests.language.texts import KINDS, SPECS, file_bytes, prose, trained
from tests.samples import models as samples
from tests.samples import path_of, stored


def load(data):
    return codec.Model._unpack(data, None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spec", [None, *SPECS])
def test_a_loaded_model_predicts_identically_and_trains_on(spec, kind, tmp_path):
    model = trained(prose(80) + "The ca", spec, kind)
    model.save(tmp_path / "m.sgm")
    loaded = codec.Model.load(tmp_path / "m.sgm")
    for _ in range(2):
        assert repr(loaded) == repr(model)
        assert list(loaded.predict("A dog ").items()) == list(model.predict("A dog ").items())
        assert loaded.generate(60, seed=1) == model.generate(60, seed=1)
        assert file_bytes(loaded) == file_bytes(model)
        for each in (model, loaded):
            each.update("t sat. Zebras! " + prose(20, 1))


def test_every_prefix_and_every_changed_byte_is_refused():
    data = file_bytes(trained("abcab", "ctw"))
    for index in range(len(data)):
        flipped = data[:index] + bytes([data[index] ^ 1 << index % 8]) + data[index + 1 :]
        for bad in (data[:index], flipped, data + data[index:]):
            with pytest.raises(codec.CodecError):
                load(bad)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    trained("old").save(path := tmp_path / "m.sgm")
    before = path.read_bytes()

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        trained("new").save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def written_by_hand(**changes):
    """A ctw model of "ab", put together as docs/format/sgm.md says."""
    learner = trained("ab", "ctw")._backend.learner
    fields = {
        "kind": b"\1",
        "flags": b"\3",
        "spec": learner.spec._pack(),
        "length": b"\2",
        "tail": counted(b"ab"),
        "known": counted(b"ab"),
        "remapping": b"\0\0",
        "kept": counted(b"ab") + b"\0",
        "learned": learner.predictor.dump(),
    } | changes
    learned, description = fields.pop("learned"), b"".join(fields.values())
    sections = b"\0" + counted(description) + b"\0" + counted(learned)
    return sealed(b"\x89SGM\3" + sgm._hash(description, learned) + sections)


def test_a_file_written_from_the_specification_loads():
    assert file_bytes(load(written_by_hand())) == file_bytes(trained("ab", "ctw"))


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"kind": b"\x09"}, UnsupportedError),
        ({"flags": b"\x23"}, UnsupportedError),
        ({"spec": b"\x63"}, UnsupportedError),
        ({"spec": b"\5\1"}, DamagedError),
        ({"spec": b"\1\6" + varint(1 << 16)}, LimitError),
        ({"flags": b"\7"}, DamagedError),
        ({"flags": b"\2", "kept": b""}, DamagedError),
        ({"remapping": b"\1\x80\0"}, DamagedError),
        ({"remapping": b"\1\x80\1a"}, DamagedError),
        ({"remapping": b"\1\x80\1\xd1"}, DamagedError),
        ({"remapping": b"\1\xc0" + counted("я".encode())}, DamagedError),
        ({"remapping": b"\2\1\1" + counted("яю".encode())}, DamagedError),
        ({"remapping": b"\2\1\2" + counted("яя".encode())}, DamagedError),
        ({"remapping": b"\1\1" + counted("я".encode()), "kind": b"\0"}, DamagedError),
        ({"flags": b"\0"}, DamagedError),
        ({"length": b"\0"}, DamagedError),
        ({"tail": counted(b"abab")}, DamagedError),
        ({"known": counted(b"ba")}, DamagedError),
        ({"known": counted(b"aa")}, DamagedError),
        ({"known": counted(b"a\xff")}, DamagedError),
        ({"kind": b"\3"}, DamagedError),
        ({"kind": b"\2"}, DamagedError),
        ({"kind": b"\2", "kept": counted(b"\1\2") + b"\0"}, DamagedError),
        ({"kept": counted(b"ab") + b"\1\1"}, DamagedError),
        ({"kept": counted(b"ab") + varint(1 << 60)}, DamagedError),
        ({"learned": b""}, DamagedError),
    ],
    ids=str,
)
def test_a_bad_file_with_right_checksums_is_refused(changes, error):
    with pytest.raises(error):
        load(written_by_hand(**changes))


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        (b"\5", "unsupported model version 5"),
        (b"\1" + bytes(32) + b"\7\0", "unsupported packing"),
        (b"\1" + bytes(32) + b"\0\0\0\0", "digest"),
        (b"\1" + bytes(32) + b"\1" + varint(1 << 63) + counted(b"\3\0"), "shorter"),
        (b"\1" + bytes(32) + b"\1\1" + counted(b"\xff"), "inflated"),
        (b"\1" + bytes(32) + b"\1\1" + counted(zlib.compress(bytes(999), wbits=-15)), "size"),
    ],
)
def test_a_bad_container_is_named(rest, words):
    with pytest.raises(codec.CodecError, match=words):
        load(sealed(b"\x89SGM" + rest))


@pytest.mark.parametrize("name", sorted(path.stem for path in stored("models", "*.sgm")))
def test_stored_samples_are_read_as_they_were_written(name):
    model = codec.Model.load(path_of("models", f"{name}.sgm"))
    expected = json.loads((path_of("models", f"{name}.json")).read_text())
    assert dict(model.predict(samples.CONTEXT).top(3)) == pytest.approx(dict(expected["top"]))
    if "frame" in expected:
        assert codec.decompress(bytes.fromhex(expected["frame"]), prime=model) == samples.MESSAGE
    if "packed" in expected:
        assert model.unpack(bytes.fromhex(expected["packed"])) == samples.MESSAGE
    model.update("The cat sat on Zoe. " * 9)
    assert model.score("The cat sat on Zoe.").unseen == 0


def test_a_state_of_many_sections_loads_and_counts_as_one(monkeypatch):
    monkeypatch.setattr(sgm, "_SECTION", 1000)
    model = trained(prose(80))
    assert load(file_bytes(model)).predict("A dog ") == model.predict("A dog ")
    zeros = b"\1" + varint(1 << 19) + counted(zlib.compress(bytes(1 << 19), wbits=-15))
    with pytest.raises(LimitError):
        codec.Model._unpack(sealed(b"\x89SGM\1" + bytes(32) + b"\0\0" + zeros * 3), "1M")
