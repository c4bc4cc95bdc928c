"""numcodecs and zarr."""

import importlib.metadata
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import zarr

import codec
from codec.models import Mix
from codec.plugins.numcodecs import SGC
from codec.plugins.zarr import SGCCodec
from tests.conftest import absent

GRID = np.arange(1200).reshape(30, 40) // 7
ARRAYS = {
    "integers": GRID,
    "fortran": np.asfortranarray(GRID / 3),
    "big-endian": GRID.astype(">u2"),
    "dates": GRID.astype("M8[s]"),
    "text": GRID.astype("U3"),
    "records": np.ones(50, dtype=[("a", "u1"), ("b", "f4")]),
    "empty": np.empty(0, "f4"),
}


@pytest.mark.parametrize("array", ARRAYS.values(), ids=ARRAYS)
def test_numcodecs_codes_the_memory_of_any_array(array):
    memory = array.tobytes(order="A")
    frame = SGC(level=1).encode(array)
    assert codec.decompress(frame) == memory
    assert SGC().decode(np.frombuffer(frame, "u1")) == memory
    out = np.zeros_like(array)
    SGC().decode(frame, out=out)
    assert np.array_equal(out, array)


def test_numcodecs_refuses_pointers_and_a_wrong_out():
    with pytest.raises(TypeError, match="object"):
        SGC().encode(np.array(["a", 1], dtype=object))
    frame = SGC(1).encode(b"x")
    with pytest.raises(ValueError, match="holds 1 bytes"):
        SGC().decode(frame, out=bytearray(2))
    with pytest.raises(codec.CodecError):
        SGC().decode(frame, out=bytearray(0))


@pytest.mark.parametrize("settings", [{}, {"level": np.int8(2)}, {"model": Mix(memory="2M")}])
def test_settings_survive_json_and_pickle(settings):
    old, new = SGC(**settings), SGCCodec(**settings)
    config = json.loads(json.dumps(old.get_config()))
    assert config.pop("id") == "sgc"
    assert SGC.from_config(config) == old == pickle.loads(pickle.dumps(old))
    assert SGCCodec.from_dict(json.loads(json.dumps(new.to_dict()))) == new
    assert pickle.loads(pickle.dumps(new)) == new


@pytest.mark.parametrize("plugin", [SGC, SGCCodec])
def test_a_bad_setting_is_refused_before_any_data(plugin):
    with pytest.raises(ValueError, match="1 to 10"):
        plugin(level=11)
    with pytest.raises(ValueError, match="unknown model"):
        plugin(model="mixx")


def test_zarr_metadata_names_a_misspelt_setting():
    assert SGCCodec.from_dict({"name": "sgc"}) == SGCCodec()
    with pytest.raises(ValueError, match="'levle'"):
        SGCCodec.from_dict({"name": "sgc", "configuration": {"levle": 1}})


def test_a_zarr_chunk_is_a_frame_and_damage_is_caught(tmp_path):
    array = zarr.create_array(tmp_path, data=GRID, chunks=(15, 40), compressors=SGCCodec(level=1))
    chunk = tmp_path / "c" / "1" / "0"
    assert chunk.read_bytes() == codec.compress(GRID[15:].astype("<i8"), 1)
    chunk.write_bytes(chunk.read_bytes()[:-1])
    assert np.array_equal(array[:15], GRID[:15])
    with pytest.raises(codec.CodecError):
        array[15:]


def test_an_array_may_read_what_its_model_wrote(tmp_path):
    model = "lz78:memory=5G"
    for store, plugin in ((2, SGC), (3, SGCCodec)):
        path = tmp_path / str(store)
        zarr.create_array(path, data=GRID, compressors=plugin(model=model), zarr_format=store)
        assert np.array_equal(zarr.open_array(path)[:], GRID)
    with pytest.raises(codec.CodecError, match=r"needs 5G[^=]*array's settings$"):
        SGC().decode(SGC(model=model).encode(GRID))
    with pytest.raises(TypeError, match="built-in model"):
        SGC(model=lambda: None)


WITHOUT_AN_IMPORT = """
import numcodecs, numpy, zarr
grid = numpy.arange(1200).reshape(30, 40)
plugin = numcodecs.get_codec({"id": "sgc", "level": 1})
assert plugin.decode(plugin.encode(b"text")) == b"text"
new = {"name": "sgc", "configuration": {"level": 1}}
zarr.create_array("2", data=grid, chunks=(16, 16), zarr_format=2, compressors=plugin.get_config())
zarr.create_array("3", data=grid, chunks=(16, 16), compressors=new)
layout = {"shape": grid.shape, "dtype": grid.dtype, "chunks": (8, 8), "shards": (16, 16)}
zarr.create_array("sharded", **layout, compressors=new)[:] = grid
for store in "2", "3", "sharded":
    assert (zarr.open_array(store)[3:29] == grid[3:29]).all()
"""


def test_entry_points_find_the_codecs(tmp_path):
    if not importlib.metadata.entry_points(group="console_scripts", name="codec"):
        absent("entry points exist only once the package is installed")
    subprocess.run([sys.executable, "-c", WITHOUT_AN_IMPORT], cwd=tmp_path, check=True)
    assert "sgc" in (tmp_path / "2" / ".zarray").read_text()
    assert "sgc" in (tmp_path / "sharded" / "zarr.json").read_text()
