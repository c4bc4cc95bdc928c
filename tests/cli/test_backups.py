"""A tar through the command with --long and --parity, and back after damage."""

import io
import json
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.stream.backups_support import tar_of, tree
from tests.stream.support import noise, prose

MEMBERS = {"a": prose(50_000), "b": noise(150_000), "c": noise(150_000, 1), "d": noise(150_000)}


def archive():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as tar:
        for name, data in MEMBERS.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def piped(data, *words):
    command = [sys.executable, "-m", "codec", *words]
    return subprocess.run(command, input=data, capture_output=True)


def test_a_piped_backup_is_repaired_and_the_user_is_told():
    frame = piped(archive(), "--long", "--parity", "2").stdout
    assert len(frame) < 320_000
    damaged = bytes(3000) + frame[3000:]
    mended = piped(damaged, "decompress", "--recover")
    assert (mended.returncode, mended.stdout) == (0, archive())
    assert b"repaired 2 damaged sectors from parity" in mended.stderr


def test_an_error_about_damage_names_the_way_out(run, folder):
    assert run("compress", "--parity", "2%", "x").status == 0
    frame = (folder / "x.sgc").read_bytes()
    for start in 0, 100:
        (folder / "x.sgc").write_bytes(frame[:start] + bytes(9) + frame[start + 9 :])
        status, _, err = run("decompress", "-c", "x.sgc")
        assert status == 1
        assert "--recover" in err
        assert run("decompress", "-c", "--recover", "x.sgc")[:2] == (0, (folder / "x").read_bytes())


def test_fill_lets_tar_go_on(run, folder):
    (folder / "t").write_bytes(archive())
    assert run("compress", "--segment-size", "60000", "t").status == 0
    frame = bytearray((folder / "t.sgc").read_bytes())
    frame[40_000] ^= 1
    (folder / "t.sgc").write_bytes(frame)
    status, out, err = run("decompress", "-c", "--recover", "--fill", "t.sgc")
    assert (status, len(out)) == (1, len(archive()))
    assert "lost bytes 60000-119999" in err
    with tarfile.open(fileobj=io.BytesIO(out)) as tar:
        assert [tar.extractfile(name).read() for name in "acd"] == [MEMBERS[n] for n in "acd"]


def test_flags_that_make_no_sense_are_explained(run):
    assert "--fill goes with --recover" in run("decompress", "--fill", "x.sgc").err
    assert "--parity takes 0.5 to 100 percent" in run("compress", "--parity", "200", "x").err
    assert "any distance" in run("compress", "--long=27", "x").err


def test_two_nights_a_listing_and_one_restore(run):
    files = tree() | {"home/\x1b[2Jodd\n": b"name"}
    Path("mon.tar").write_bytes(tar_of(files))
    Path("tue.tar").write_bytes(tar_of(files | {"home/new": b"news"}))
    assert run("-1", "--long", "--rm", "mon.tar").status == 0
    assert run("--patch-from", "mon.tar.sgc", "--rm", "tue.tar").status == 0
    assert "needs mon.tar.sgc" in run("info", "tue.tar.sgc").out.decode()
    rows = json.loads(run("info", "--members", "tue.tar.sgc", "--json").out)
    assert rows[-1] == {"name": "home/new", "size": 4, "mtime": 1_700_000_008}
    assert rb"home/\x1b[2Jodd\n" in run("info", "--members", "tue.tar.sgc").out
    assert run("extract", "tue.tar.sgc", "home/log", "home/new", "-C", "out") == (0, b"", "")
    assert Path("out/home/log").read_bytes() == files["home/log"]
    assert "already exists; -f" in run("extract", "tue.tar.sgc", "home/new", "-C", "out").err
    assert "no such member" in run("extract", "tue.tar.sgc", "home/ne").err
    assert run("-dc", "--range", "0:4", "tue.tar.sgc").out == b"home"
    assert run("-d", "--rm", "--range", ":4", "tue.tar.sgc").status == 0
    assert Path("tue.tar.sgc").exists()


@pytest.mark.parametrize(
    "words",
    [
        "--base x --rm x",
        "--base x y -f -o x",
        "--base y.sgc -f z -o x",
        "-df y.sgc -o x",
        "--base y.sgc -f y",
    ],
)
def test_no_command_takes_away_a_base(run, words):
    before = Path("x").read_bytes()
    Path("y").write_bytes(before + b"more")
    Path("z").write_bytes(before + b"other")
    assert run("--base", "x", "y").status == 0
    status, _, err = run(*words.split())
    assert (status, "is a base" in err, Path("x").read_bytes()) == (1, True, before)
    assert run("test", "y.sgc").status == 0
