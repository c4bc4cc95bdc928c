"""Frames that refer to what an earlier file holds already."""

import io
import os
import random
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import streams
from codec._format.records import BlockHead, Catalog
from codec._stream.backups import boundaries
from tests.stream.backups_support import FAST, decoded_bytes, tar_of, tree
from tests.stream.support import flipped, layout, noise, prose

FIRST = tree()


def next_night(files, night):
    """A log grows, a film is edited, a photo goes, another comes, and their folder is renamed."""
    files = {
        name.replace(f"/photos{night - 1 or ''}", f"/photos{night}"): it
        for name, it in files.items()
    }
    at = random.Random(night).randrange(600_000)
    files["home/film"] = files["home/film"][:at] + b"an edit" + files["home/film"][at:]
    files["home/log"] += prose(500, night)
    del files[f"home/photos{night}/{night}.jpg"]
    return files | {f"home/new/{night}": noise(2000, 1000 + night)}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "store").mkdir()
    return tmp_path / "store"


def back_up(folder, nights, **options):
    """Returns the files of the last."""
    files = FIRST
    for night in range(nights):
        files = next_night(files, night) if night else files
        base = folder / f"{night - 1}.sgc" if night else None
        data = io.BytesIO(tar_of(files))
        streams.compress(data, folder / f"{night}.sgc", long=True, base=base, **FAST, **options)
    return files


def restored(path, **options):
    streams.decompress(path, output := io.BytesIO(), **options)
    return output.getvalue()


def test_thirty_nights_cost_their_changes_and_restore_in_one_call(folder, monkeypatch):
    decoded = decoded_bytes(monkeypatch)
    files = back_up(folder, 30)
    assert max(decoded) < 4000  # Lists of members, and no data.
    assert max((folder / f"{night}.sgc").stat().st_size for night in range(1, 30)) < 140_000
    last = folder / "29.sgc"
    assert restored(last) == tar_of(files)
    assert [member.name for member in streams.members(last)] == list(files)
    streams.extract(last, ["home/film"], "out")
    assert (folder.parent / "out/home/film").read_bytes() == files["home/film"]
    assert [base.name for base in streams.summarize(last).bases] == [
        f"{n}.sgc" for n in range(28, -1, -1)
    ]
    with codec.open(last) as file:
        assert file.read() == tar_of(files)


def test_nights_without_a_change_cost_next_to_nothing(folder):
    back_up(folder, 1)
    for night in (1, 2):
        base = folder / f"{night - 1}.sgc"
        streams.compress(io.BytesIO(tar_of(FIRST)), folder / f"{night}.sgc", base=base)
    assert (folder / "2.sgc").stat().st_size < 250
    assert restored(folder / "2.sgc") == tar_of(FIRST)
    os.remove(folder / "0.sgc")
    with pytest.raises(codec.CodecError, match=r"needs the base 0\.sgc"):
        restored(folder / "2.sgc", base=[folder / "1.sgc", folder / "2.sgc"])


def test_one_changed_line_takes_two_hundred_bytes(folder):
    lines = [b"INSERT INTO t VALUES (%d, '%x');\n" % (n, n * n * 7919) for n in range(120_000)]
    (folder / "dump.sql").write_bytes(b"".join(lines))
    lines[70_000] = b"INSERT INTO t VALUES (70000, 'a new value');\n"
    frame = codec.compress(b"".join(lines), base=folder / "dump.sql")
    assert len(frame) <= 200
    assert codec.decompress(frame, base=folder / "dump.sql") == b"".join(lines)


OLD = [noise(150_000), prose(40_000)]
OLD_FORMS = [OLD, [codec.compress(OLD[0], long=True, **FAST), codec.compress(OLD[1], **FAST)]]
PIECES = st.tuples(st.integers(0, 190_000), st.integers(0, 120_000), st.binary(max_size=9))


@given(
    st.lists(PIECES, max_size=5),
    st.sampled_from(OLD_FORMS),
    st.sampled_from(OLD_FORMS),
    st.booleans(),
)
def test_any_mix_of_two_bases_comes_back_from_either_form(pieces, written, read, flushes):
    parts = [b"".join(OLD)[start : start + length] + new for start, length, new in pieces]
    compressor = codec.Compressor(base=written, segment_size=30_000, **FAST)
    frame = b"".join(compressor.compress(part, int(flushes)) for part in parts) + compressor.flush()
    data = b"".join(parts)
    assert codec.decompress(frame, base=read) == data
    assert restored(io.BytesIO(frame), base=read, start=len(data) // 3) == data[len(data) // 3 :]
    if not flushes:
        assert frame == codec.compress(data, base=written, segment_size=30_000, **FAST)


def test_a_missing_or_wrong_base_is_named_before_any_output(folder):
    back_up(folder, 3)
    shutil.move(folder / "0.sgc", "elsewhere")
    with pytest.raises(codec.CodecError, match=r"1\.sgc needs the base 0\.sgc .* not beside"):
        streams.decompress(folder / "2.sgc", output := io.BytesIO())
    assert [base.path is None for base in streams.summarize(folder / "2.sgc").bases] == [
        False,
        True,
    ]
    (folder / "0.sgc").write_bytes(codec.compress(b"another"))
    with pytest.raises(codec.CodecError, match=r"0\.sgc has other content"):
        streams.decompress(folder / "2.sgc", output)
    assert not output.getvalue()
    assert restored(folder / "2.sgc", base="elsewhere")


def test_no_call_overwrites_a_base_that_it_needs(folder):
    back_up(folder, 3)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    for call in (
        lambda: streams.compress(io.BytesIO(b"x"), folder / "0.sgc", base=folder / "2.sgc"),
        lambda: codec.open(folder / "2.sgc", "ab", base=folder / "2.sgc"),
        lambda: streams.decompress(folder / "2.sgc", folder / "0.sgc"),
    ):
        with pytest.raises(ValueError, match="is a base"):
            call()
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_base_whose_catalogs_are_damaged_still_serves(folder):
    files, frame = back_up(folder, 1), (folder / "0.sgc").read_bytes()
    for _, stop in layout(frame, Catalog):
        frame = flipped(frame, stop - 20)
    (folder / "0.sgc").write_bytes(frame)
    data = tar_of(next_night(files, 1))
    streams.compress(io.BytesIO(data), folder / "1.sgc", base=folder / "0.sgc", verify=True)
    assert (folder / "1.sgc").stat().st_size < 10_000
    assert restored(folder / "1.sgc") == data


def test_parity_repairs_a_later_night_and_a_damaged_base_costs_only_its_own_bytes(folder):
    files = back_up(folder, 2, parity=5, segment_size=100_000)
    for night, place in (
        (1, 3000),
        (0, layout((folder / "0.sgc").read_bytes(), BlockHead)[-2][0] + 99),
    ):
        (folder / f"{night}.sgc").write_bytes(
            flipped((folder / f"{night}.sgc").read_bytes(), place)
        )
    found = streams.recover(folder / "1.sgc", output := io.BytesIO())
    assert (found.repaired, found.lost_members) == (1, ("home/film",))
    expected = bytearray(tar_of(files))
    for start, stop in found.losses:
        expected[start:stop] = bytes(stop - start)
    assert output.getvalue() == expected
    assert found.saved > len(expected) - 250_000
    streams.recover(folder / "0.sgc", "whole.tar")
    streams.recover(folder / "1.sgc", output := io.BytesIO(), base="whole.tar")
    assert output.getvalue() == tar_of(files)


@given(st.integers(0, 9), st.integers(0, 70_000), st.integers(0, 200_000))
def test_chunks_end_where_the_plain_gear_hash_says(seed, start, length):
    data = bytearray(noise(start + length, seed))
    gears = [pow(0x9E3779B97F4A7C15, byte + 2, 2**64 - 59) for byte in range(256)]
    rolling, expected = 0, len(data)
    for index in range(start, len(data)):
        rolling = (2 * rolling + gears[data[index]]) % 2**64
        if rolling < 2**50 and index >= start + boundaries.SHORTEST:
            expected = index + 1
            break
    assert boundaries.chunk_end(data, start, len(data)) == expected
