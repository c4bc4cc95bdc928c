"""What scripts bring from zstd and xz, and flags that meet each other."""

import os
import stat
from pathlib import Path

import pytest

import codec
from codec._cli.compression.transfer import outputs
from tests.cli.conftest import TEXT
from tests.cli.test_files import listing, posix_only, refused
from tests.stream.support import MIB, QUICK, flipped


def make(*names, content=None):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(os.fsencode(name) if content is None else content)


def tree(top="."):
    return sorted(path.as_posix() for path in Path(top).rglob("*") if path.is_file())


@pytest.fixture
def model():
    model = codec.Model("mix:level=1,memory=1M", symbols="bytes")
    model.update(TEXT[:500])
    os.mkdir("d")
    model.save("d/m.sgm")
    return Path("d/m.sgm").read_bytes()


@posix_only
@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_the_model_is_not_compressed_away(run, model, link):
    make("d/text")
    if link:
        link(os.path.abspath("d/m.sgm"), "other")
    prime = ("--prime", "other" if link else "d/m.sgm")
    status, _, err = run("compress", "-rf", "--rm", *prime, "d")
    assert (status, "left alone" in err, tree("d")) == (0, True, ["d/m.sgm", "d/text.sgc"])
    assert refused(run("compress", "-f", "--rm", *prime, "d/m.sgm"), "left alone")
    assert run("-dc", *prime, "d/text.sgc").out == b"d/text"


def test_the_model_is_not_overwritten(run, model):
    Path("d/m.sgm.sgc").write_bytes(codec.compress(b"other"))
    for words in ("x -o d/m.sgm", "-d d/m.sgm.sgc", "-d d/m.sgm.sgc -o d/"):
        assert refused(run("-f", "--prime", "d/m.sgm", *words.split()), "model of --prime")
    assert Path("d/m.sgm").read_bytes() == model


@pytest.mark.parametrize("flag", [("-o", "out/new/"), ("--output-dir", "out/new")])
def test_outputs_go_into_a_directory(run, flag):
    make("in/a", "top/b", "top/deep/b")
    assert run("compress", "-r", "in/a", "top/", *flag) == (0, b"", "")
    assert tree("out") == ["out/new/a.sgc", "out/new/top/b.sgc", "out/new/top/deep/b.sgc"]
    assert run("decompress", "-r", "out/new/.", "-o", "back/").status == 0
    assert Path("back/top/deep/b").read_bytes() == b"top/deep/b"


def test_two_inputs_never_share_an_output(run):
    make("a/same", "b/same")
    assert refused(run("-f", "--rm", "a/same", "b/same", "-o", "out/"), "output of a/same")
    assert tree() == ["b/same", "out/same.sgc", "x"]
    assert run("-dc", "out/same.sgc").out == b"a/same"


@pytest.mark.parametrize(
    ("flag", "names"),
    [
        ("--files-from", b"a b\n\n-\n"),
        ("--files-from", b"\xef\xbb\xbfa b\r\n-"),
        ("--files-from", "a b\r\n-\r\n".encode("utf-16")),
        ("--files0-from", b"a b\0-\0"),
    ],
)
def test_names_come_from_a_list(run, flag, names):
    make("a b", "-")
    make("list", content=names)
    assert run("compress", "--rm", flag, "list", "x") == (0, b"", "")
    assert listing() == ["-.sgc", "a b.sgc", "list", "x.sgc"]


def test_an_empty_list_is_no_work(run):
    make("list", content=b"")
    assert run("--files-from", "list") == (0, b"", "")


@posix_only
@pytest.mark.parametrize("others", [[], ["y.sgc"]])
@pytest.mark.parametrize(("flags", "sparse"), [([], True), (["--no-sparse"], False)])
def test_runs_of_zeros_become_holes(run, flags, sparse, others):
    data = bytes(MIB) + b"middle" + bytes(MIB + 5)
    make("z.sgc", "y.sgc", content=codec.compress(data, model=QUICK))
    assert run("-d", *flags, "z.sgc", *others).status == 0
    assert (Path("z").read_bytes() == data, os.stat("z").st_blocks * 512 < MIB) == (True, sparse)


@pytest.mark.parametrize(
    ("words", "level"),
    [
        ("-10", 10),
        ("--ultra -e", 10),
        ("-9e", 9),
        ("-2 --extreme", 3),
        ("-0", 1),
        ("-n --no-progress --single-thread --sparse", 6),
    ],
)
def test_borrowed_flags_have_their_meaning(run, words, level):
    frame = codec.compress(TEXT, level)
    assert run("compress", "--to-stdout", *words.split(), "x") == (0, frame, "")
    make("x.sgc", content=frame)
    assert run("--uncompress", "-c", "--memory=128MB", *words.split(), "x.sgc").out == TEXT


def test_another_suffix(run):
    make("d/a")
    assert (run("-S", ".z10", "-r", "--rm", "d").status, tree("d")) == (0, ["d/a.z10"])
    assert (run("-dr", "-S.z10", "--rm", "d").status, tree("d")) == (0, ["d/a"])


def test_compressed_files_can_be_left_out(run):
    make("d/a.JPG", "d/b.txt", "d/c.tar.gz")
    assert run("-r", "--rm", "--exclude-compressed", "d") == (0, b"", "")
    assert tree("d") == ["d/a.JPG", "d/b.txt.sgc", "d/c.tar.gz"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-D dict x", "--prime"),
        ("compress --check=crc64 x", "always checked"),
        ("--block-size=1M x", "--segment-size"),
        ("-l --robot x", "--json"),
        ("--fast=3 x", "-1 is the fastest"),
        ("-c --output-dir d x", "contradict"),
        ("-o y --output-dir d x", "contradict"),
        ("--output-dir d", "standard input"),
        ("--output-dir x x", "Not a directory"),
        ("x -o .", "is a directory; -o"),
        ("--files-from - -", "both"),
        ("--files-from missing", "missing: No such file"),
        ("-S a/b x", "cannot end"),
    ],
)
def test_refusals_say_what_to_do_and_harm_nothing(run, words, cause):
    assert refused(run(*words.split()), cause)
    assert (listing(), Path("x").read_bytes()) == (["x"], TEXT)


def test_a_memory_limit_holds_when_compressing(run):
    status, frame, err = run("-9c", "-M", "48M", "--segment-size", "2M", "-m", "mix:memory=1G", "x")
    assert (status, err.count("\n"), "gets 16M" in err) == (0, 1, True)
    assert codec.decompress(frame, memlimit="16M") == TEXT


@pytest.mark.parametrize("verb", ["-dc", "-t", "-l"])
def test_damage_names_the_way_out(run, verb):
    frame = codec.compress(TEXT)
    for damaged in (flipped(frame, 0), flipped(frame, 6), frame[:-1]):
        make("x.sgc", content=damaged)
        assert refused(run(verb, "x.sgc"), "--recover")


def test_recovery_that_loses_nothing_succeeds_and_keeps_the_input(run):
    compressor = codec.Compressor()
    make("y.sgc", content=compressor.compress(b"one", 1) + codec.compress(b"two") + bytes(512))
    status, _, err = run("-d", "--recover", "--rm", "y.sgc")
    assert (status, "lost" in err, Path("y").read_bytes()) == (0, False, b"onetwo")
    assert listing() == ["x", "y", "y.sgc"]


@posix_only
@pytest.mark.parametrize("held", [10, 1 << 18])
def test_each_of_many_files_keeps_its_mode_and_times(run, held, monkeypatch):
    monkeypatch.setattr(outputs, "_HELD_BYTES", held)
    make(*(names := [f"d/file number {number:02}" for number in range(40)]))
    os.chmod(names[7], 0o604)
    os.utime(names[7], ns=(10**18, 10**18))
    assert run("-r", "--rm", "d") == (0, b"", "")
    assert tree("d") == [f"{name}.sgc" for name in names]
    assert (run("-dr", "--rm", "d").status, tree("d")) == (0, names)
    status = os.stat(names[7])
    assert (stat.S_IMODE(status.st_mode), status.st_mtime_ns) == (0o604, 10**18)
    assert all(Path(name).read_text() == name for name in names)


def test_no_input_of_many_goes_before_its_output_is_synced(run, monkeypatch):
    def fail(_):
        raise OSError(5, "Input/output error")

    make("a", "b")
    monkeypatch.setattr(os, "fsync", fail)
    assert refused(run("--rm", "a", "b"), "Input/output error")
    assert {"a", "b"} <= set(listing())


@pytest.mark.parametrize("ending", ["/", "/."])
@pytest.mark.parametrize("verb", ["compress -f x", "train -f x", "simulate henon -n 9"])
def test_a_trailing_slash_never_names_a_file(run, verb, ending):
    Path("old").write_text("kept")
    assert run(*verb.split(), "-o", f"old{ending}").status == 1
    assert Path("old").read_text() == "kept"
    run(*verb.split(), "-o", f"new{ending}")
    assert not Path("new").is_file()


def test_a_damaged_start_is_not_passed_through_as_content(run):
    Path("y.sgc").write_bytes(b"?" + codec.compress(b"secret")[1:])
    assert run("-dcf", "y.sgc")[:2] == (1, b"")
