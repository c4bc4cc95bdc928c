import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import codec
from codec._containers.registry import new_container
from codec._content.samples import number_runs
from codec._content.shapes import likeliest_shape
from codec._format.records import Kind
from tests.containers.support import LEVEL, packed, parts_of
from tests.fixtures.arrays import field, npy_file
from tests.fixtures.containers import deflated, drawing, fastq, in_pieces, picture, png, shuffled
from tests.stream.support import flipped, in_blocks, noise, prose

PLANE = field(120, 150)


def as_array(array):
    return len(codec.compress(array, LEVEL))


def test_a_png_costs_about_what_its_pixels_do():
    pixels = picture(120, 150)
    assert len(packed(png(pixels))) < 1.02 * as_array(pixels) + 300


@settings(max_examples=25)
@given(st.lists(st.integers(0, 9000), max_size=4).map(sorted), st.integers(1, 3000))
def test_a_png_may_be_cut_into_chunks_and_blocks_anywhere(edges, chunk):
    data = png(picture(60, 70), chunk)
    assert codec.decompress(in_blocks(in_pieces(data, *edges), level=LEVEL)) == data


def test_the_pixels_of_a_png_are_found_in_every_block():
    data = png(picture(120, 150), 1000)
    joint = data.index(b"IDAT", 9000)
    frame = in_blocks(in_pieces(data, joint - 3, joint + 9500), level=LEVEL)
    assert parts_of(frame)["png_rows"] == 3


@pytest.mark.parametrize(
    ("colours", "palettes"), [(2, 1), (255, 1), (256, 1), (2047, 1), (2048, 0)]
)
def test_a_png_of_few_colours_gets_a_palette(colours, palettes):
    # The blank row above the first adds one colour.
    assert parts_of(packed(png(drawing(400, 400, colours)))).get("palette", 0) == palettes


def test_a_png_with_a_wrong_checksum_comes_back():
    data = png(picture(60, 70), 3000)
    assert "png_rows" in parts_of(packed(flipped(data, data.rindex(b"IDAT") - 6)))


@pytest.mark.parametrize("name", ["u1", "<i2", ">i2", ">u2", "<i4", "<f4", ">f4", ">f8"])
@pytest.mark.parametrize("start", [0, 3])
def test_the_type_and_shape_of_an_array_show_in_its_data(name, start):
    scale = {"u1": PLANE // 4 + 128, ">u2": PLANE + 5000}.get(
        name, PLANE * 0.1372 + 99 if "f" in name else PLANE
    )
    data = prose(8000 + start) + scale.astype(name).tobytes() + noise(30_000)
    ((first, last, element),) = number_runs(data, 0, len(data))
    dtype = np.dtype(name)
    assert element == (dtype.kind, dtype.itemsize, name[0] == ">")
    assert (first - 8000 - start) % element.size == 0
    assert likeliest_shape(data[first:last], element).dimensions[-2:] == (150, 1)


def test_text_and_noise_hold_no_arrays():
    data = prose(99_000) + noise(99_000) + bytes(99_000)
    assert number_runs(data, 0, len(data)) == []


def test_planes_are_found_between_the_headers_of_records():
    volume = field(60, 30, 40).astype(">i4")
    data = b"".join(noise(28, seed) + plane.tobytes() for seed, plane in enumerate(volume))
    assert len(packed(data)) < 1.1 * as_array(volume) + 60 * 40


def test_variables_that_lie_side_by_side_are_told_apart():
    arrays = [
        (field(160, 150) * step + mean).astype("<f4") for step, mean in ((0.01, 280), (0.0007, -3))
    ]
    data = b"".join(array.tobytes() for array in arrays)
    assert parts_of(frame := packed(data)) == {"array": 2}
    assert len(frame) < 1.05 * sum(map(as_array, arrays))


def nifti(array):
    sizes = [*array.shape[::-1], 1, 1, 1, 1, 1]
    return struct.pack("<i36x8h14xh36xf232x4s4x", 348, 2, *sizes, 4, 352, b"n+1") + array.tobytes()


@pytest.mark.parametrize(
    "wrap", [npy_file, nifti, shuffled, lambda array: deflated(npy_file(array))]
)
def test_an_array_costs_about_the_same_in_any_wrapping(wrap):
    array = PLANE.astype("<i2")
    assert len(packed(b"something before" + wrap(array))) < as_array(array) + 300


@pytest.mark.parametrize("choices", [{}, {"varied": True}, {"end": "\r\n"}], ids=str)
def test_fastq_gains(choices):
    data = fastq(3000, **choices)[17:-17]
    frame = packed(data)
    assert parts_of(frame) == {"fastq": 1}
    assert len(frame) < len(packed(data, unpack=False))


@given(st.sampled_from(sorted(set(Kind) - {Kind.ARRAY})), st.binary(max_size=12), st.binary())
def test_any_fields_are_joined_or_refused(kind, fields, content):
    try:
        joined = new_container(kind).join(fields, content, 9999, lambda _: None)
    except codec.CodecError:
        return
    assert len(joined) <= 2 * 9999
