"""Libraries that read and write files, through `codec.open` or a plugin."""

import csv
import importlib
import io
import pickle
import sys
import tarfile

import fsspec
import numpy as np
import pandas as pd
import pytest
import smart_open

import codec
import codec.plugins.fsspec
import codec.plugins.smart_open

TEXT = "Grüße, 世界\n" * 50
TABLE = pd.DataFrame({"city": ["Köln", "a,b", 'say "x"\nthen y'] * 20, "size": range(60)})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.sgc"


def content(path):
    return codec.decompress(path.read_bytes())


@pytest.mark.parametrize(("kind", "encoding"), [("b", None), ("t", "utf-8")])
def test_pandas_csv(path, kind, encoding):
    options = {"encoding": encoding, "newline": "" if encoding else None}
    with codec.open(path, "w" + kind, **options) as file:
        TABLE.to_csv(file, index=False)
    assert content(path) == TABLE.to_csv(index=False).encode()
    with codec.open(path, "r" + kind, **options) as file:
        assert pd.read_csv(file).equals(TABLE)


def test_pandas_json_and_pickle(path):
    with codec.open(path, "wb") as file:
        TABLE.to_json(file, orient="records", lines=True)
    with codec.open(path) as file:
        assert pd.read_json(file, lines=True).equals(TABLE)
    with codec.open(path, "wb") as file:
        TABLE.to_pickle(file)
    with codec.open(path) as file:
        assert pd.read_pickle(file).equals(TABLE)


@pytest.mark.parametrize(("writing", "reading"), [("w", "r"), ("w|", "r|")])
def test_tarfile(path, writing, reading):
    members = {"first": TEXT.encode(), "empty": b"", "last": bytes(20_000)}
    with codec.open(path, "wb") as file, tarfile.open(fileobj=file, mode=writing) as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    with codec.open(path) as file, tarfile.open(fileobj=file, mode=reading) as archive:
        assert {item.name: archive.extractfile(item).read() for item in archive} == members
        if reading == "r":
            assert archive.extractfile("first").read() == members["first"]


@pytest.mark.parametrize("protocol", [0, 4, 5])
def test_pickles_follow_one_another(path, protocol):
    array = np.asfortranarray(np.arange(12_000).reshape(3, -1) % 5)
    with codec.open(path, "wb", level=1) as file:
        pickle.dump(array, file, protocol)
        pickle.dump(TEXT, file, protocol)
    with codec.open(path) as file:
        assert np.array_equal(pickle.load(file), array)
        assert pickle.load(file) == TEXT


def test_csv(path):
    rows = [["Köln", "a\r\nb"], ['"', ""]]
    with codec.open(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with codec.open(path, "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows


def test_numpy_does_not_write_around_the_compressor(path):
    """It writes straight to `fileno()` of whatever it takes for a plain file."""
    arrays, plain = [np.eye(20), np.arange(9).reshape(3, 3).T], io.BytesIO()
    with codec.open(path, "wb") as file:
        for array in arrays:
            np.save(file, array)
            np.save(plain, array)
    assert content(path) == plain.getvalue()
    with codec.open(path) as file:
        assert all(np.array_equal(np.load(file), array) for array in arrays)


def open_inferring(path, mode, **options):
    return fsspec.open(path, mode, compression="infer", **options)


@pytest.mark.parametrize("opener", [open_inferring, smart_open.open])
def test_the_suffix_is_enough(path, opener):
    for mode in "wt", "at":
        with opener(str(path), mode, encoding="utf-8", newline="") as file:
            file.write(TEXT)
    assert content(path) == 2 * TEXT.encode()
    with opener(str(path), "rt", encoding="utf-8") as file:
        assert list(file) == (2 * TEXT).splitlines(keepends=True)
    with opener(str(path), "wb") as file:
        np.save(file, np.eye(3))
    with opener(str(path), "rb") as file:
        assert np.array_equal(np.load(file), np.eye(3))


def test_closing_a_file_of_a_filesystem_finishes_it(path):
    file = fsspec.filesystem("file").open(str(path), "wb", compression="infer")
    file.write(b"text")
    file.close()
    assert content(path) == b"text"


@pytest.mark.parametrize(
    ("plugin", "extra"),
    [("fsspec", "fsspec"), ("smart_open", "smart-open"), ("numcodecs", "zarr"), ("zarr", "zarr")],
)
def test_a_plugin_without_its_library_names_the_extra(monkeypatch, plugin, extra):
    for name in {plugin, *sys.modules}:
        if name.partition(".")[0] == plugin:
            monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"codec.plugins.{plugin}", raising=False)
    with pytest.raises(ModuleNotFoundError, match=rf'needs {plugin}.*pip install "\.\[{extra}\]"'):
        importlib.import_module(f"codec.plugins.{plugin}")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
@pytest.mark.parametrize("library", ["fsspec", "smart_open"])
def test_wrapped_text_gets_one_byte_order_mark(library, encoding, path):
    def opened(mode):
        if library == "fsspec":
            return fsspec.open(path, mode + "t", compression="infer", encoding=encoding)
        return smart_open.open(str(path), mode, encoding=encoding)

    for mode in "wa":
        with opened(mode) as file:
            file.write("Grüße")
    with opened("r") as file:
        assert file.read() == "Grüße" * 2
    assert content(path) == ("Grüße" * 2).encode(encoding)
