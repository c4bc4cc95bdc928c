"""Each binary format, written by its own library and read back."""

import gzip
import pickle
import sqlite3
import sys
import tarfile
import warnings
import wave
import zipfile

import numpy as np
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse

import codec
from codec import CodecError
from tests.fixtures.data_files import WRITERS, edf, hdf5, netcdf, sheets, sound, written
from tests.readers.reading import data_file, read, read_with_account

A = np.array([3, -1, 3, 0, 7, 7, -2, 0] * 4, np.int16)
B = np.arange(32, dtype=np.int16) % 5


@pytest.mark.parametrize("kind", WRITERS)
def test_a_variable_is_chosen_or_they_are_listed(kind):
    name = "x.mat" * (kind == "mat4")  # No other needs its name.
    one, two = WRITERS[kind]({"first": A}), WRITERS[kind]({"first": A, "second": B})
    first, second = ("1", "2") if kind in ("wav", "flac", "aiff") else ("first", "second")
    values, account = read_with_account(one, name)
    assert (values, account.warnings) == (A.tolist(), [])
    assert read(gzip.compress(two), name, column=second) == B.tolist()
    assert bytes(read(two, name, symbols="bytes")) == two
    with pytest.raises(CodecError, match=f"--column.*{first}.*{second}"):
        read(two, name)
    with pytest.raises(CodecError, match=first):
        read(two, name, column="third")
    table = data_file(two, name)._table([second, first])
    assert list(table.joint([first, second]).data) == list(zip(A, B, strict=True))
    assert next(data_file(one, name)._pieces()).data == list(map(str, A))


@pytest.mark.parametrize("kind", WRITERS)
def test_a_librarys_warnings_do_not_reach_the_caller(kind):
    data = WRITERS[kind]({"first": A})
    with warnings.catch_warnings(action="error", category=DeprecationWarning):
        assert read(data, "x.mat" * (kind == "mat4")) == A.tolist()


@pytest.mark.parametrize("kind", WRITERS)
def test_a_cut_file_gives_a_message(kind):
    data = WRITERS[kind]({"first": np.tile(A, 1 if kind == "netcdf" else 8)})
    try:
        account = read_with_account(data[: -min(len(data) // 4, 100)], "x.mat" * (kind == "mat4"))[
            1
        ]
    except CodecError:
        return
    assert account.warnings


@pytest.mark.parametrize(
    ("kind", "library", "extra"),
    [
        ("hdf5", "h5py", "hdf5"),
        ("mat7", "matio", "matlab"),
        ("netcdf", "netCDF4", "netcdf"),
        ("wav", "soundfile", "audio"),
        ("edf", "edfio", "edf"),
        ("parquet", "pyarrow.parquet", "parquet"),
        ("xlsx", "python_calamine", "excel"),
    ],
)
def test_a_missing_library_is_named_with_its_extra(kind, library, extra, monkeypatch):
    data = WRITERS[kind]({"first": A})
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=rf"\[{extra}\]"):
        read(data)


def test_a_number_is_a_column_of_the_only_matrix():
    data = written(lambda file: scipy.io.savemat(file, {"m": np.column_stack([A, B])}))
    assert read(data, column=2) == B.tolist()


def test_fill_values_are_missing_and_scales_serve_a_rule():
    data = netcdf({"x": A}, _FillValue=np.int16(7), scale_factor=0.5)
    with pytest.raises(CodecError, match="position 4 is missing"):
        read(data)
    assert read(data, missing="split")[:2] == [[3, -1, 3, 0], [-2, 0, 3, -1, 3, 0]]
    assert read(data, missing="symbol")[3:6] == [0, "NaN", "NaN"]
    assert read(data, missing="split", discretize="threshold:2")[0] == [0, 0, 0, 0]
    assert read(edf({"x": A}), discretize="threshold:0.5")[:5] == [0, 0, 0, 0, 1]


def test_netcdf_has_fill_values_by_default():
    assert read(netcdf({"x": np.where(B, B, -32767)}), missing="split")[0] == [1, 2, 3, 4]
    assert read(WRITERS["hdf5"]({"x": np.array([-32767], "i2")})) == [-32767]


def test_a_matlab_element_of_no_known_type_is_refused():
    """scipy would look it up unchecked, and crash."""
    data = bytearray(written(lambda file: scipy.io.savemat(file, {"x": A})))
    data[-A.nbytes - 8] = 200
    with pytest.raises(CodecError, match="damaged"):
        read(bytes(data))


@pytest.mark.parametrize(
    ("sound", "damaged"),
    [
        ([0, 1, 2, 3], [0, 1, 1 << 30, 3]),  # Where each column starts.
        ([0, 1, 2, 3], [0, 1, 1 << 30, 0]),
        ([2, 1, 0], [2, 1 << 30, 0]),  # The row of each value.
        ([2, 1, 0], [2, -1 << 30, 0]),
    ],
)
def test_a_sparse_matrix_with_an_index_out_of_range_is_refused(sound, damaged):
    """scipy would follow it unchecked, and crash."""
    matrix = scipy.sparse.csc_matrix(np.eye(3)[::-1])
    data = written(lambda file: scipy.io.savemat(file, {"x": matrix}))
    assert read(data, column=1) == [0, 0, 1]
    with pytest.raises(CodecError, match="damaged"):
        read(data.replace(np.int32(sound).tobytes(), np.int32(damaged).tobytes()), column=1)


@pytest.mark.parametrize(
    "value",
    [np.array([A, B[:3], B], object), np.zeros(3, [("a", "i2")]), "abc"],
    ids=["cell", "struct", "text"],
)
def test_a_matlab_shape_beyond_its_file_is_refused(value):
    """scipy would first fill gigabytes."""
    data = written(lambda file: scipy.io.savemat(file, {"x": value}))
    with pytest.raises(CodecError, match="fewer elements"):
        read(data.replace(np.int32([1, 3]).tobytes(), np.int32([1, 1 << 29]).tobytes(), 1))


def test_hdf5_names_texts_and_other_files(tmp_path):
    (tmp_path / "private").write_bytes(bytes(8))

    def fill(file):
        file.update({"a/x": A, "b/x": B, "stage": ["wake", "rem"]})
        file.create_dataset("far", (8,), "u1", external=[(str(tmp_path / "private"), 0, 8)])

    data = hdf5(fill)
    assert read(data, column="/b/x") == B.tolist()
    assert read(data, column="stage") == ["wake", "rem"]
    with pytest.raises(CodecError, match="'a/x' and 'b/x'"):
        read(data, column="x")
    with pytest.raises(CodecError, match="other files"):
        read(data, column="far")


@pytest.mark.parametrize(("width", "values"), [(1, [0, 128, 255]), (3, [-(2**23), 5, 2**23 - 1])])
def test_samples_are_as_stored(width, values):
    def write(file):
        with wave.open(file, "wb") as opened:
            opened.setparams((1, width, 8000, 0, "NONE", ""))
            opened.writeframes(
                b"".join(v.to_bytes(width, "little", signed=width > 1) for v in values)
            )

    assert read(written(write)) == values


def test_parquet_types():
    table = {
        "gaps": [2**60 + 1, None, 1],
        "labels": pa.array(["a", "b", "a"]).dictionary_encode(),
        "lists": [[1, 2], None, [3]],
        "texts": ["to be", None, "or not"],
    }
    data = WRITERS["parquet"](table)
    assert read(data, column="gaps", missing="split") == [[2**60 + 1], [1]]
    assert read(data, column=2) == ["a", "b", "a"]
    assert read(data, column="lists") == [[1, 2], [3]]
    texts = read(data, column="texts", symbols="words", missing="split")
    assert texts == [["to", "be"], ["or", "not"]]


def test_sheets():
    data = sheets(
        {"a": {"t": B, "x": A}, "b": {"t": A, "y": [None, *B[1:]]}}, startrow=2, startcol=1
    )
    assert read(data, column="x") == read(data, column="b!t") == A.tolist()
    assert read(data, column="a!2") == B.tolist()
    with pytest.raises(CodecError, match=r"2 of its sheets.*a!t, a!x, b!t, b!y"):
        read(data, column="t")
    with pytest.raises(CodecError, match="line 4: an empty cell"):
        read(data, column="y")


def test_the_rows_of_a_sheet():
    data = sheets({"a": {"x": ["a b", "c"], "y": [1, None]}}, header=False)
    assert read(data, each_line=True) == [["a b", "1"], ["c"]]


def test_many_named_fields():
    records = np.zeros(3, [(f"channel_{n}", "u1") for n in range(1, 501)])
    records["channel_2"] = 1, 2, 3
    data = written(lambda file: np.save(file, records))
    assert read(data, column="channel_2") == read(data, column=2) == [1, 2, 3]


def test_raw_samples():
    assert read(A.astype(">i2").tobytes(), dtype=">i2") == A.tolist()
    assert read(np.column_stack([A, B]).tobytes(), dtype="(2,)i2", column=2) == B.tolist()
    assert "raw samples" in read_with_account(sound({"x": A}), dtype="i2")[1].warnings[0]
    with pytest.raises(CodecError, match="1 byte to spare"):
        read(b"abc", dtype="u2")
    with pytest.raises(ValueError, match="numpy type"):
        read(b"abc", dtype="O")


def test_bits():
    bits = np.random.default_rng(0).integers(0, 2, 256, np.uint8)
    text = "".join(map(str, bits))
    for data in (
        np.packbits(bits).tobytes(),
        text,
        f"  {text[:100]}\r\n\t{' '.join(text[100:])}\r\n".encode("utf-16"),
        written(lambda file: np.save(file, bits)),
        written(lambda file: np.save(file, np.packbits(bits))),
    ):
        values, account = read_with_account(data, symbols="bits")
        assert (values, account.warnings) == (bits.tolist(), [])
    values, account = read_with_account(bits.tobytes(), symbols="bits")
    assert values == bits.tolist()
    assert "--dtype u1" in account.warnings[0]
    assert read("1", symbols="bits", dtype="u1") == [0, 0, 1, 1, 0, 0, 0, 1]
    assert read(f"title\n{text}", symbols="bits", skip_rows=1) == bits.tolist()
    with pytest.raises(CodecError, match="line 2: '2' is not a bit"):
        read(f"{text}\n012\n", symbols="bits")


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def archive(file):
    with zipfile.ZipFile(file, "w") as opened:
        opened.writestr("a.txt", "some text")


def tar(file):
    with tarfile.open(fileobj=file, mode="w") as opened:
        opened.addfile(tarfile.TarInfo("a"))


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table t (x)")
    return connection.serialize()


@pytest.mark.parametrize(
    ("make", "what"),
    [
        (lambda: written(archive), "zip"),
        (lambda: written(tar), "tar"),
        (lambda: b"\x28\xb5\x2f\xfd" + b"words" * 9, "zstd"),
        (database, "SQLite"),
        *((lambda p=p: pickle.dumps([Trap(), b"\0"], p), "pickle") for p in range(6)),
        (lambda: pickle.dumps(A), "pickle"),
    ],
)
def test_containers_that_no_reader_knows(make, what):
    assert what in read_with_account(make())[1].warnings[0]
    file = data_file(make())
    try:
        list(file._pieces("chars"))
        message = file.account.warnings[0]
    except CodecError as error:
        message = str(error)
    assert what in message


def test_objects_in_an_archive_are_not_unpickled():
    data = written(lambda file: np.savez(file, x=np.array([Trap()]), y=A))
    assert read(data, column="y") == A.tolist()
    with pytest.raises(CodecError, match="pickled"):
        read(data, column="x")


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: codec.compress(data, 1),
        lambda data: gzip.compress(codec.compress(data, 1)),
        lambda data: codec.encode(data),
        lambda data: WRITERS["npz"]({"x": np.frombuffer(data, "u1")}),
        lambda data: WRITERS["mat7"]({"x": np.frombuffer(data, "u1")}),
        lambda data: hdf5(lambda file: file.create_dataset("x", (len(data),), "u1")),
    ],
)
def test_what_unpacks_to_too_much_is_refused(pack):
    data = pack(bytes(50_000))
    with pytest.raises(CodecError, match="--max-size"):
        read(data, max_size="40K")
    assert len(read(data, max_size="60K")) == 50_000


def test_a_model_that_needs_too_much_is_refused():
    with pytest.raises(CodecError, match="-M"):
        read(codec.compress(b"abc" * 99, model="ctw:memory=64M"), memlimit="1M")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [0x110000, 0xFFFFFFFF])
def test_an_array_of_text_holds_only_characters(order, code):
    def saved(last):
        texts = np.array([97, 0x10FFFF, 98, last], f"{order}u4").view(f"{order}U2")
        return written(lambda file: np.save(file, texts))

    assert read(saved(0)) == ["a\U0010ffff", "b"]
    with pytest.raises(CodecError, match="no Unicode character"):
        read(saved(code))
