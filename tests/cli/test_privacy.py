"""Nobody gets to read an output who may not read its input."""

import os
import struct
import sys
from pathlib import Path

import pytest

from codec import streams

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs modes and access lists")

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"


def access_list(user, group=0, other=0):
    """The owner may do all, and the user 1234 has the rights `user`."""
    entries = [(1, 7, -1), (2, user, 1234), (4, group, -1), (16, user | group, -1), (32, other, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_list(path, name, value):
    try:
        os.setxattr(path, name, value)
    except OSError:
        pytest.skip("this file system has no access lists")


def mode(path):
    return os.stat(path).st_mode & 0o777


@pytest.fixture(autouse=True)
def _private_folder(folder):
    before = os.umask(0o022)
    os.makedirs("top/private/open")
    os.chmod("top/private", 0o700)
    for name in ("top/notice", "top/private/diary", "top/private/open/letter"):
        Path(name).write_text(name)
    yield
    os.umask(before)


def test_mirrored_folders_are_as_private_as_their_originals(run):
    assert run("compress", "-r", "top", "--output-dir", "out").status == 0
    assert run("decompress", "-r", "out/top", "--output-dir", "back").status == 0
    for root in ("out/top", "back/top"):
        assert [mode(root), mode(f"{root}/private")] == [0o755, 0o700]
    assert mode("back/top/private/diary") == 0o644


@pytest.mark.parametrize(
    ("words", "private", "public"),
    [
        ("-r top --output-dir-flat out", "out/letter.sgc", "out/notice.sgc"),
        ("-r top/private/. top/notice --output-dir out", "out/diary.sgc", "out/notice.sgc"),
        ("-r top --output-dir old", "old/top/private/diary.sgc", "old/top/notice.sgc"),
    ],
)
def test_a_file_that_leaves_its_private_folder_becomes_private(run, words, private, public):
    os.makedirs("old/top/private")
    assert run(*words.split()).status == 0
    assert (mode(private), mode(public)) == (0o600, 0o644)


@pytest.mark.parametrize("inputs", [["x"], ["x", "top/notice"]])
def test_an_access_list_goes_with_the_mode(run, inputs):
    set_list("x", ACCESS, access_list(6))
    assert run("compress", *inputs).status == 0
    assert os.getxattr("x.sgc", ACCESS) == os.getxattr("x", ACCESS)


@pytest.mark.parametrize("rights", [(6, 0, 0), (0, 4, 4)], ids=["grants", "denies"])
def test_what_is_made_from_a_file_with_an_access_list_is_the_owners_alone(run, rights):
    set_list("x", ACCESS, access_list(*rights))
    streams.compress("x", "y.sgc")
    assert run("train", "x", "-m", "ctw:memory=1M", "-o", "m.sgm").status == 0
    assert (mode("y.sgc"), mode("m.sgm")) == (0o600, 0o600)


def test_a_folders_default_list_opens_no_private_file(run):
    os.mkdir("out")
    set_list("out", DEFAULT, access_list(6))
    os.chmod("x", 0o640)
    assert run("x", "-o", "out/a.sgc").status == 0
    streams.compress("x", "out/b.sgc")
    assert ACCESS not in os.listxattr("out/a.sgc") + os.listxattr("out/b.sgc")


def test_a_replaced_file_keeps_its_access_list():
    Path("y.sgc").touch()
    set_list("y.sgc", ACCESS, access_list(6))
    with open(os.devnull, "rb") as nothing:
        streams.compress(nothing, "y.sgc")
    assert os.getxattr("y.sgc", ACCESS) == access_list(6)


@pytest.mark.parametrize("verb", ["entropy x --plot", "entropy x --surprisal"])
def test_results_of_a_private_file_are_private(run, verb):
    os.chmod("x", 0o600)
    name = "out.png" if "plot" in verb else "out.csv"
    assert run(*verb.split(), name, "-m", "ctw", "--no-verify").status == 0
    assert mode(name) == 0o600
