"""Varied files, written by each format's library and held against what that library reads back."""

import io
from decimal import Decimal

import edfio
import h5py
import hdf5plugin
import netCDF4
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from codec import CodecError
from tests.fixtures.data_files import WRITERS, hdf5, matlab, netcdf_file, written, written_at
from tests.readers.reading import data_file, read, read_with_account

hdf5plugin.register()  # In place of the filters of netCDF4, if that was imported first.
quick = settings(max_examples=25)
NUMBERS = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]
CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]


def values(data, **options):
    """With None for each missing one."""
    with data_file(data, **options) as file:
        return file.values().tolist()


def listed(array):
    return [None if value != value else value for value in array.tolist()]


@quick
@given(
    st.sampled_from([*CLASSIC, "NETCDF4", "NETCDF4_CLASSIC"]),
    arrays("i2", st.integers(1, 30), elements=st.sampled_from([-32767, -9999, -2, 0, 1, 7])),
    st.fixed_dictionaries(
        {},
        optional={
            "valid_range": st.just(np.int16([0, 1])),
            "valid_min": st.just(np.int16(-2)),
            "missing_value": st.sampled_from([np.float32(1e20), np.int16([7, -2])]),
            "scale_factor": st.sampled_from([0.5, np.float32(0.1)]),
            "add_offset": st.just(273.15),
            "_Unsigned": st.just("true"),
        },
    ),
    st.sampled_from([None, 7]),
    st.booleans(),
)
@pytest.mark.filterwarnings("ignore")
def test_netcdf_is_masked_and_scaled(kind, stored, attributes, fill_value, unlimited):
    def fill(file):
        file.createDimension("t", None if unlimited else len(stored))
        variable = file.createVariable("x", "i2", ("t",), fill_value=fill_value)
        variable[:] = stored
        variable.setncatts(attributes)

    data = netcdf_file(fill, kind)
    with netCDF4.Dataset("x", memory=data + bytes(8192)) as file:
        expected = file["x"][:].tolist()
    assert values(data) == expected
    symbols = read(data, missing="symbol")
    assert len({*zip(symbols, expected, strict=True)}) == len({*symbols}) == len({*expected})


@quick
@given(
    st.sampled_from(CLASSIC), st.lists(st.sampled_from(["i1", "i2", "f8"]), min_size=1), st.data()
)
def test_a_classic_netcdf_file_is_whole_or_refused(kind, types, data):
    def fill(file):
        file.title = data.draw(st.text("aé", max_size=1)) * 2
        file.createDimension("records", None)
        file.createDimension("fixed", 21)
        for number, dtype in enumerate(types):
            axis = data.draw(st.sampled_from(["records", "fixed"]))
            file.createVariable(f"v{number}", dtype, (axis,))[:] = np.arange(21)

    whole = netcdf_file(fill, kind)
    assert read(whole, column="v0") == list(range(21))
    with pytest.raises(CodecError, match="cut short"):
        read(whole[:-4], column="v0")
    with pytest.raises(CodecError):  # The library would fill gigabytes with that many dimensions.
        read(whole[:12] + b"\x7f" * 8 + whole[20:])


@pytest.mark.parametrize("compression", ["zlib", "zstd", "blosc_lz4", "bzip2"])
def test_netcdf_4(compression):
    numbers = np.arange(3000).reshape(3, 1000) % 7

    def fill(file):
        for name, size in {"time": 3, "station": 1000, "letters": 4}.items():
            file.createDimension(name, size)
        group = file.createGroup("g")
        group.createVariable("x", "i4", ("time", "station"), compression=compression)[:] = numbers
        file.createVariable("text", str, ("time",))[:] = np.array(["é", "b", "é"], object)
        pair = file.createCompoundType(np.dtype([("a", "i2"), ("b", "i2")]), "pair")
        file.createVariable("pairs", pair, ("time",))[:] = np.array([(1, 2)] * 3, pair.dtype)
        ragged = file.createVariable("ragged", file.createVLType("i2", "list"), ("time",))
        ragged[0], ragged[2] = np.int16([1, 2]), np.int16([3])
        letters = np.array(["wake", "rem", "rem"], "S4").view("S1").reshape(3, 4)
        file.createVariable("letters", "S1", ("time", "letters"))[:] = letters

    data = netcdf_file(fill)
    assert read(data, column="x:2") == numbers[:, 1].tolist()
    assert read(data, column="pairs:b") == [2] * 3
    assert read(data, column="ragged") == [[1, 2], [], [3]]
    assert read(data, column="text") == ["é", "b", "é"]
    assert read(data, column="letters") == ["wake", "rem", "rem"]


@quick
@given(
    arrays(st.sampled_from(NUMBERS), array_shapes(max_dims=3, min_side=2, max_side=4)),
    st.sampled_from(["npy", "npz", "hdf5", "mat7", "mat73"]),
    st.data(),
)
def test_a_channel_lies_along_any_axis(array, kind, data):
    array = array[:, None] if array.ndim == 1 else array
    index = [data.draw(st.integers(0, size - 1)) for size in array.shape]
    index[data.draw(st.integers(0, array.ndim - 1))] = slice(None)
    part = ",".join(":" if i == slice(None) else str(i + 1) for i in index)
    name, file = "", written(lambda file: np.save(file, np.asfortranarray(array)))
    if kind != "npy":
        name, file = "x", WRITERS[kind]({"x": array, "y": array})
    assert values(file, column=f"{name}({part})") == listed(array[tuple(index)])


@pytest.mark.parametrize(
    "packing",
    [hdf5plugin.Zstd(), hdf5plugin.Blosc(), hdf5plugin.LZ4(), {"compression": "lzf"}],
    ids=["zstd", "blosc", "lz4", "lzf"],
)
def test_hdf5_filters(packing):
    numbers = np.arange(5000) % 7
    assert read(hdf5(lambda f: f.create_dataset("x", data=numbers, **packing))) == list(numbers)


def test_a_missing_hdf5_filter_is_named():
    def fill(file):
        file.create_dataset("x", (4,), "u1", compression=50_000, allow_unknown_filter=True)

    with pytest.raises(CodecError, match=r"needs the HDF5 filter 50000"):
        read(hdf5(fill))


def test_hdf5_links():
    def fill(file):
        file.update({"old/x": [1, 1], "new": [2, 3], "x": h5py.SoftLink("/new")})
        file.update({"group": h5py.SoftLink("/old"), "nowhere": h5py.SoftLink("/gone")})
        file.update({"twin": file["new"], "far": h5py.ExternalLink("other.h5", "x")})
        file["loop"] = h5py.SoftLink("/loop")

    data = hdf5(fill)
    with h5py.File(io.BytesIO(data)) as file:
        for name in "x", "group/x", "twin", "/old/x":
            assert read(data, column=name) == file[name][:].tolist()
    assert read(data, column="TWIN") == [2, 3]
    with pytest.raises(CodecError, match=r"read 'other\.h5'"):
        read(data, column="far")


@pytest.mark.parametrize("netcdf", [False, True])
def test_hdf5_with_the_attributes_of_netcdf_and_a_circle_of_links(netcdf):
    def fill(file):
        file.update({"g/x": np.array([[0, -9], [4, 99]], ">i2"), "g/up": h5py.SoftLink("/g")})
        file["g/x"].attrs.update(_FillValue=-9, valid_max=50, scale_factor=0.5)
        file["y"] = np.int16([0, 1])
        file["y"].attrs["_FillValue"] = 1e20
        file.attrs.update({"_NCProperties": "version=2"} if netcdf else {})

    assert values(hdf5(fill), column="g/x", each_line=True) == [0, None, 2, None]
    assert read(hdf5(fill), column="y") == [0, 1]


def test_hdf5_tables_and_ragged_arrays():
    def fill(file):
        file["table"] = np.array([(1, "a"), (2, "é")], [("n", "i4"), ("s", h5py.string_dtype())])
        file.create_dataset("trials", (3,), h5py.vlen_dtype("i4"))
        file["trials"][0], file["trials"][2] = [1, 2], [3]

    data = hdf5(fill)
    assert (read(data, column="table:n"), read(data, column="table:s")) == ([1, 2], ["a", "é"])
    assert read(data, column="trials") == [[1, 2], [], [3]]


@quick
@given(
    st.sampled_from(
        [
            (pa.int64(), st.integers(-(2**63), 2**63 - 1)),
            (pa.uint64(), st.integers(0, 2**64 - 1)),
            (pa.bool_(), st.booleans()),
            (pa.float64(), st.floats(allow_nan=False)),
            (pa.large_string(), st.text()),
            (pa.dictionary(pa.int8(), pa.string()), st.sampled_from(["a", "NA", ""])),
            (pa.date32(), st.dates()),
            (pa.decimal128(20, 0), st.integers(2**60, 2**60 + 9).map(Decimal)),
            (pa.decimal128(38, 4), st.integers(2**70, 2**70 + 9).map(Decimal)),
            (pa.decimal128(9, 2), st.decimals(0, 1, places=2)),
        ]
    ),
    st.data(),
)
def test_parquet_columns(kind, data):
    cells = data.draw(st.lists(st.none() | kind[1], min_size=1, max_size=12))
    table = pa.table([pa.array(range(len(cells))), pa.array(cells, kind[0])], names=["x", "x"])
    file = written(lambda file: pq.write_table(table, file, row_group_size=5))
    expected = pq.ParquetFile(io.BytesIO(file)).read().column(1).to_pylist()
    nearest = [float(v) if isinstance(v, Decimal) and v < 1 else v for v in expected]
    assert values(file, column=2) == nearest


def test_parquet_lists_and_structs():
    data = WRITERS["parquet"]({"l": [[1], [], None], "s": [{"a": 1}, None, {"a": 2}]})
    assert read(data, column="l") == [[1], []]
    assert values(data, column="s:a") == [1, None, 2]


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [
        *((kind, "PCM_16") for kind in ["WAVEX", "RF64", "W64", "CAF", "AU", "NIST"]),
        *(("WAV", each) for each in ["GSM610", "ULAW", "IMA_ADPCM", "G721_32", "DOUBLE"]),
        *[("FLAC", "PCM_S8"), ("FLAC", "PCM_24"), ("CAF", "ALAC_20"), ("CAF", "ALAC_32")],
    ],
)
def test_sound(kind, subtype):
    signal = np.random.default_rng(0).uniform(-0.9, 0.9, 3200)
    data = written(lambda file: soundfile.write(file, signal, 8000, subtype, format=kind))
    full = {"PCM_S8": 7, "PCM_24": 23, "ALAC_20": 19, "ALAC_32": 31, "DOUBLE": 0}.get(subtype, 15)
    assert values(data) == (soundfile.read(io.BytesIO(data), 9999)[0] * 2**full).tolist()
    assert read_with_account(data, discretize="median")[1].warnings == []
    if subtype == "PCM_16":
        assert "not as long" in read_with_account(data[:-1000])[1].warnings[0]


def test_flac_of_unknown_length():
    samples = np.arange(70_000).astype("i2")
    data = bytearray(WRITERS["flac"]({"x": samples}))
    data[21] &= 0xF0
    data[22:42] = bytes(20)  # The length and the checksum, which a pipe cannot go back for.
    found, account = read_with_account(bytes(data))
    assert (found, account.warnings) == (samples.tolist(), [])


@quick
@given(arrays("f8", 16, elements=st.floats(-50, 99)), st.booleans(), st.booleans())
def test_edf_and_bdf(samples, bdf, dated):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    data = file([signal(samples, 8, physical_range=(-50, 99))], annotations=[]).to_bytes()
    [expected] = (edfio.read_bdf if bdf else edfio.read_edf)(data).signals
    data = data if dated else data[:168] + b" " * 16 + data[184:]
    assert values(data) == expected.data.tolist()
    assert read(data) == expected.digital.tolist()


@quick
@given(arrays(st.sampled_from([*NUMBERS, "?"]), st.integers(1, 9)), st.sampled_from("457"))
def test_matlab_numbers(array, version):
    saving = {"format": "4"} if version == "4" else {"do_compression": version == "7"}
    data = written(lambda file: scipy.io.savemat(file, {"x": array}, **saving))
    assert values(data, name="x.mat") == listed(scipy.io.loadmat(io.BytesIO(data))["x"][0])
    assert values(matlab({"x": array[None]})) == listed(array)


@quick
@given(
    st.lists(st.none() | st.just("#N/A") | st.integers(-9, 9999).map(lambda n: n / 8), max_size=12),
    st.integers(0, 2),
    st.sampled_from([None, "point", "comma"]),
    st.booleans(),
)
def test_a_column_of_a_sheet(cells, margin, decimal, far_note):
    book = openpyxl.Workbook()
    for row in [["x", "note"], *([cell, "1,5"] for cell in [1.125, 2, 3, *cells])]:
        book.active.append([None] * margin + row)
    if far_note:
        book.active["XFD200"] = "far"
    data = written_at(book.save, "x.xlsx")
    rows = list(openpyxl.load_workbook(io.BytesIO(data), read_only=True).active.values)
    expected = [None if row[margin] == "#N/A" else row[margin] for row in rows[1 : len(cells) + 4]]
    assert values(data, column="x", decimal=decimal) == expected
    assert values(data, column=margin + 1, decimal=decimal) == expected
