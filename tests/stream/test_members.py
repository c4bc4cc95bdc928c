"""Listing a tar archive, and restoring parts of it."""

import io
import os
import subprocess
import tarfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import codec
from codec import streams
from codec._format.records import BlockHead, Catalog
from codec._stream.backups.tar import TarScanner
from tests.stream.backups_support import FAST, decoded_bytes, tar_of, tree
from tests.stream.support import flipped, layout, noise

FILES = tree()
TAR = tar_of(FILES)
OPTIONS = {"segment_size": 100_000, **FAST}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes and links")


def listed_by_tarfile(data):
    with tarfile.open(fileobj=io.BytesIO(data), ignore_zeros=True) as tar:
        return [(it.name, it.size, int(it.mtime), it.mode) for it in tar]


def listed(frame, **options):
    return [member[:4] for member in streams.members(io.BytesIO(frame), **options)]


NAMES = st.text("ab é文\n/", min_size=1, max_size=130).map(lambda name: f"x{name}x")
MEMBERS = st.one_of(
    st.none(),
    st.binary(max_size=1100),
    st.fixed_dictionaries({"type": st.just(tarfile.SYMTYPE), "linkname": NAMES}),
    st.fixed_dictionaries(
        {"mtime": st.integers(-(2**40), 2**40) | st.floats(0, 1e10).map(lambda t: t + 1)}
    ),
)


@given(
    st.dictionaries(NAMES, MEMBERS, min_size=1, max_size=6),
    st.sampled_from([tarfile.GNU_FORMAT, tarfile.PAX_FORMAT]),
    st.integers(1, 3000),
)
def test_the_scanner_sees_what_tarfile_does(files, form, step):
    data, scanner = tar_of(files, form) * 2, TarScanner()
    for start in range(0, len(data), step):
        scanner.feed(data[start : start + step])
    assert scanner.is_whole
    assert [member[:4] for member in scanner.members] == listed_by_tarfile(data)


@posix_only
@pytest.mark.parametrize("form", ["gnu -S", "oldgnu -S", "pax -S", "ustar", "v7"])
def test_archives_that_tar_writes(form, tmp_path, program):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "noise").write_bytes(noise(300_000))
    with open(tmp_path / "in" / "holes", "wb") as file:
        for number in range(30):
            file.seek(number << 14)
            file.write(b"island")
    data = subprocess.check_output([program("tar"), "-cH", *form.split(), "in"], cwd=tmp_path)
    frame = codec.compress(data, 1)
    assert listed(frame) == listed_by_tarfile(data)
    streams.extract(io.BytesIO(frame), ["in/holes"], tmp_path / "out")
    assert (tmp_path / "out/in/holes").read_bytes() == (tmp_path / "in/holes").read_bytes()


@pytest.mark.parametrize("options", [{}, OPTIONS, {"long": True, "parity": 2, **OPTIONS}])
def test_listing_decodes_no_data(options, monkeypatch):
    frame, decoded = codec.compress(TAR, **options), decoded_bytes(monkeypatch)
    assert listed(frame) == listed_by_tarfile(TAR)
    assert sum(decoded) < 3000
    assert streams.summarize(io.BytesIO(frame)).catalog_bytes < len(frame) / 100


def test_the_catalog_does_not_depend_on_the_callers_pieces():
    compressor = codec.Compressor(long=True, **OPTIONS)
    sizes = [1, 150, 3, 400, 70_000, len(TAR)]
    parts = [compressor.compress(TAR[sum(sizes[:n]) : sum(sizes[: n + 1])]) for n in range(6)]
    assert b"".join(parts) + compressor.flush() == codec.compress(TAR, long=True, **OPTIONS)
    compressor = codec.Compressor(**OPTIONS)
    parts = [compressor.compress(TAR[:9]), compressor.compress(TAR[9:]), compressor.flush()]
    assert b"".join(parts) == codec.compress(TAR, **OPTIONS)


def test_a_damaged_catalog_costs_only_speed():
    frame = codec.compress(TAR, **OPTIONS)
    damaged = flipped(frame, layout(frame, Catalog)[0][1] - 40)
    assert listed(damaged) == listed_by_tarfile(TAR)
    streams.decompress(io.BytesIO(frame), io.BytesIO())
    with pytest.warns(UserWarning, match="damaged catalog"):
        streams.decompress(io.BytesIO(damaged), output := io.BytesIO())
    assert output.getvalue() == codec.decompress(damaged) == TAR
    with pytest.raises(codec.CodecError, match="damaged catalog"):
        streams.verify(io.BytesIO(damaged))


def test_archives_without_one_catalog_are_listed_by_decoding():
    small = tar_of({"a": b"tiny"})
    assert not streams.summarize(io.BytesIO(codec.compress(small))).catalog_bytes
    joined = codec.compress(small) + codec.compress(TAR, **FAST)
    assert listed(joined) == listed_by_tarfile(small + TAR)
    for other in (b"no tar at all" * 99, TAR[:200_000]):
        with pytest.raises(codec.CodecError, match="no whole tar archive"):
            listed(codec.compress(other, **FAST))


TWICE = TAR + tar_of({"again/film": FILES["home/film"]})
FRAMES = [codec.compress(TWICE, long=long, **OPTIONS) for long in (False, True)]
FRAMES.append(
    codec.compress(TWICE[:999], **FAST) + codec.compress(TWICE[999:], long=True, **OPTIONS)
)


@given(st.sampled_from(FRAMES), st.integers(0, len(TWICE)), st.integers(0, 300_000) | st.none())
def test_any_range_is_that_of_the_original(frame, start, length):
    stop = None if length is None else start + length
    streams.decompress(io.BytesIO(frame), output := io.BytesIO(), start=start, stop=stop)
    assert output.getvalue() == TWICE[start:stop]


@pytest.mark.parametrize("frame", FRAMES[:2], ids=["plain", "long"])
def test_one_file_takes_only_the_segments_that_hold_it(frame, tmp_path, monkeypatch):
    decoded = decoded_bytes(monkeypatch)
    assert streams.extract(io.BytesIO(frame), ["./home/photos/50.jpg"], tmp_path) == 1
    assert sum(decoded) < 310_000
    assert [it.name for it in tmp_path.rglob("*.*")] == ["50.jpg"]
    assert (tmp_path / "home/photos/50.jpg").read_bytes() == FILES["home/photos/50.jpg"]
    decoded.clear()
    streams.extract(io.BytesIO(frame), ["again"], tmp_path)
    assert (tmp_path / "again/film").read_bytes() == FILES["home/film"]
    assert sum(decoded) < 1_000_000


def test_a_range_before_a_cut_is_read_and_one_beyond_it_is_refused():
    cut = FRAMES[0][: len(FRAMES[0]) // 2]
    streams.decompress(io.BytesIO(cut), output := io.BytesIO(), stop=1000)
    assert output.getvalue() == TWICE[:1000]
    with pytest.raises(codec.CodecError, match="truncated"):
        streams.decompress(io.BytesIO(cut), io.BytesIO(), start=1000)
    with pytest.raises(codec.CodecError, match="beyond the end"):
        streams.decompress(io.BytesIO(FRAMES[0]), io.BytesIO(), start=len(TWICE) + 1)


@posix_only
@pytest.mark.parametrize("names", [[], ["."]], ids=["in one pass", "by the catalog"])
def test_no_member_lands_outside_or_replaces_a_file(names, tmp_path):
    files = {
        "../up": b"x",
        "door": {"type": tarfile.SYMTYPE, "linkname": str(tmp_path)},
        "back": {"type": tarfile.SYMTYPE, "linkname": ".."},
        "hard": {"type": tarfile.LNKTYPE, "linkname": "../secret"},
        "device": {"type": tarfile.CHRTYPE},
        "old": b"new",
        "/rooted": b"fine",
    }
    (tmp_path / "secret").write_text("secret")
    (out := tmp_path / "out").mkdir()
    (out / "old").write_text("old")
    frame, failed = codec.compress(tar_of(files)), []
    streams.extract(io.BytesIO(frame), names, out, on_error=lambda name, _: failed.append(name))
    assert failed == list(files)[:-1]
    assert sorted(it.name for it in tmp_path.rglob("*")) == ["old", "out", "rooted", "secret"]
    streams.extract(io.BytesIO(frame), ["old"], out, overwrite=True)
    assert (out / "old").read_text() == "new"


@posix_only
@pytest.mark.parametrize("names", [[], ["private/second"]])
def test_a_hard_link_in_a_private_folder(names, tmp_path):
    files = {"first": b"data", "private": {"type": tarfile.DIRTYPE, "mode": 0o700}}
    files["private/second"] = {"type": tarfile.LNKTYPE, "linkname": "first"}
    streams.extract(io.BytesIO(codec.compress(tar_of(files))), names, tmp_path)
    assert (tmp_path / "private/second").read_bytes() == b"data"
    assert (tmp_path / "private").stat().st_mode & 0o777 == 0o700


def test_a_damaged_member_is_not_left_half_written(tmp_path):
    damaged, failed = flipped(FRAMES[0], len(FRAMES[0]) - 200_000), []
    streams.extract(io.BytesIO(damaged), ["."], tmp_path, on_error=lambda it, _: failed.append(it))
    assert (failed, os.listdir(tmp_path / "again")) == (["again/film"], [])
    assert (tmp_path / "home/film").read_bytes() == FILES["home/film"]


def test_recovery_names_the_lost_members():
    frame = codec.compress(TAR, **OPTIONS)
    found = streams.recover(
        io.BytesIO(flipped(frame, layout(frame, BlockHead)[3][0] + 99)), io.BytesIO()
    )
    assert found.losses == [(300_000, 400_000)]
    members = streams.members(io.BytesIO(frame))
    touched = [it.name for it in members if it.start < 400_000 and it.stop > 300_000]
    assert list(found.lost_members) == touched != []
    cut = streams.recover(io.BytesIO(frame[:-100_000]), io.BytesIO())
    assert cut.lost_members == ("home/film",)
