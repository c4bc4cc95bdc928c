"""The verbs on named files."""

import json
import os
import stat
from pathlib import Path

import pytest

import codec
from codec._builds.dispatch import instruction_set
from codec._cli.verbs import VERBS
from codec._format.blocks import store_block
from codec._stream.coding import segments
from tests.cli.conftest import TEXT
from tests.stream.support import MODELS, QUICK, flipped

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def refused(outcome, words):
    return (outcome.status, outcome.out, outcome.err.count("\n")) == (
        1,
        b"",
        1,
    ) and words in outcome.err


def listing():
    return sorted(os.listdir())


@pytest.mark.parametrize("model", MODELS)
def test_round_trip_keeps_the_input(run, model):
    assert run("compress", "-m", model, "--verify", "x") == (0, b"", "")
    assert Path("x.sgc").read_bytes() == codec.compress(TEXT, model=model)
    assert run("test", "x.sgc") == (0, b"", "")
    assert run("decompress", "x.sgc", "-o", "y") == (0, b"", "")
    assert (Path("y").read_bytes(), listing()) == (TEXT, ["x", "x.sgc", "y"])


def test_without_a_verb_it_is_like_zstd(run):
    assert run("-1c", "x").out == codec.compress(TEXT, 1)
    assert run("x", "-9T12", "--rm").status == 0
    assert run("-9", "-dc", "x.sgc", "x.sgc").out == TEXT * 2
    assert "ok" in run("-tv", "x.sgc").err
    assert b"6,000" in run("-l", "x.sgc").out
    assert (run("-d", "--rm", "-k", "x.sgc").status, listing()) == (0, ["x", "x.sgc"])


def test_verbose_gives_size_and_rate(run):
    size = len(codec.compress(TEXT))
    assert f"x: 6,000 -> {size:,} bytes, {size / 750:.3f} bits per byte" in run("-v", "x").err


@posix_only
def test_mode_and_times_are_kept_both_ways(run):
    os.chmod("x", 0o640)
    os.utime("x", ns=(10**18 + 5000, 10**18))
    for words, made in [(("compress", "x"), "x.sgc"), (("decompress", "x.sgc"), "x")]:
        assert (run(*words, "--rm").status, listing()) == (0, [made])
        status = os.stat(made)
        assert (stat.S_IMODE(status.st_mode), status.st_mtime_ns) == (0o640, 10**18)


def test_an_old_target_needs_force(run):
    Path("x.sgc").write_bytes(b"old")
    assert refused(run("x"), "x.sgc already exists")
    assert Path("x.sgc").read_bytes() == b"old"
    assert run("-f", "x").status == 0
    assert codec.decompress(Path("x.sgc").read_bytes()) == TEXT


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-f x -o ./x", "input itself"),
        ("-c --rm x", "--rm"),
        pytest.param("--rm x -o /dev/null", "--rm", marks=posix_only),
        ("x x -o y", "single input"),
        ("-c x -o y", "contradict"),
        ("x -o missing/y", "missing/y: No such file"),
        ("-d x", "does not end in .sgc"),
        ("-d x -o y", "not in .sgc format"),
        ("compress --level x", "unrecognized"),
        ("-T -3 x", "-T"),
        ("-m ctw:dept=3 x", "depth"),
        ("-12 x", "-1 to -9"),
        ("compress -f19 x", "-1 to -9"),
        ("-3 -m ctw x", "has no levels"),
        ("--segment-size big x", "not a size"),
        ("--prime x x", "model"),
        (".", "is a directory"),
    ],
)
def test_refusals_take_one_line_and_harm_nothing(run, words, cause):
    assert refused(run(*words.split()), cause)
    assert (listing(), Path("x").read_bytes()) == (["x"], TEXT)


def test_it_goes_on_after_a_missing_input(run):
    assert refused(run("compress", "missing", "x"), "missing: No such file")
    assert listing() == ["x", "x.sgc"]


def test_damage_leaves_no_file_and_spares_the_old_one(run):
    frame = codec.compress(TEXT[::-1], model=QUICK, segment_size=2000)
    Path("x.sgc").write_bytes(flipped(frame, len(frame) - 60))
    assert refused(run("decompress", "-f", "--rm", "x.sgc"), "x.sgc: damaged")
    assert refused(run("test", "x.sgc"), "x.sgc: damaged")
    assert (listing(), Path("x").read_bytes()) == (["x", "x.sgc"], TEXT)


def test_recover_saves_the_rest_and_keeps_the_input(run):
    frame = codec.compress(TEXT, model=QUICK, segment_size=2000)
    Path("y.sgc").write_bytes(flipped(frame, len(frame) // 2))
    assert refused(run("decompress", "--recover", "--rm", "y.sgc"), "lost bytes 2000-3999")
    filled = TEXT[:2000] + bytes(2000) + TEXT[4000:]
    assert (Path("y").read_bytes(), listing()) == (filled, ["x", "y", "y.sgc"])
    assert run("-dc", "--recover", "--no-fill", "y.sgc").out == TEXT[:2000] + TEXT[4000:]
    Path("y.sgc").write_bytes(frame)
    assert run("decompress", "--recover", "-c", "y.sgc") == (0, TEXT, "")
    assert "nothing could be recovered" in run("decompress", "--recover", "x", "-o", "z").err
    assert "z" not in listing()


@pytest.mark.parametrize("offset", [0, 1], ids=["other bytes", "undecodable"])
def test_verify_catches_a_faulty_encoder(run, monkeypatch, offset):
    faulty = store_block(TEXT[::-1], offset)
    monkeypatch.setattr(segments.SegmentEncoder, "code", lambda *_: faulty)
    assert refused(run("compress", "--verify", "--rm", "x"), "verification failed")
    assert listing() == ["x"]


def test_rm_spares_an_input_that_grew(run, monkeypatch):
    sync = os.fsync

    def append_and_sync(descriptor):
        with open("x", "ab") as log:
            log.write(b"late")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", append_and_sync)
    assert refused(run("--rm", "x"), "changed while it was read")
    assert Path("x").read_bytes().startswith(TEXT + b"late")


@posix_only
def test_rm_comes_after_the_file_and_its_folder_are_synced(run, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append([name[:7] for name in listing()]))
    assert run("--rm", "x").status == 0
    assert (seen, listing()) == ([[".codec-", "x"], ["x", "x.sgc"]], ["x.sgc"])


def test_a_target_that_appears_meanwhile_is_spared(run, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: Path("x.sgc").write_bytes(b"theirs"))
    assert refused(run("--rm", "x"), "x.sgc: File exists")
    assert (Path("x.sgc").read_bytes(), listing()) == (b"theirs", ["x", "x.sgc"])


def test_limits_name_their_flags(run):
    run("-m", "lz78:memory=8M", "x")
    assert refused(run("-dc", "-M", "4M", "x.sgc"), "-M 8M")
    assert refused(run("-dc", "--max-size", "5K", "x.sgc"), "--max-size")
    assert run("-dc", "-M", "8M", "--max-size", "6000", "x.sgc").out == TEXT


def test_priming(run):
    model = codec.Model()
    model.update(TEXT.decode())
    model.save("m.sgm")
    assert run("compress", "--prime", "m.sgm", "x").status == 0
    assert refused(run("-dc", "x.sgc"), "--prime")
    assert run("decompress", "-c", "--prime", "m.sgm", "x.sgc").out == TEXT


def test_info(run):
    frames = codec.compress(TEXT, model=QUICK, segment_size=4000) + codec.compress(b"", model=QUICK)
    Path("y.sgc").write_bytes(frames)
    status, out, err = run("info", "--json", "y.sgc", "x")
    assert (status, err) == (1, "codec: x: not in .sgc format\n")
    [row] = json.loads(out)
    expected = {"file": "y.sgc", "model": QUICK, "length": 6000, "compressed_bytes": len(frames)}
    assert row.items() >= {**expected, "frames": 2, "segments": 3, "blocks": 2}.items()
    Path("y.sgc").write_bytes(frames[:100])
    assert refused(run("info", "y.sgc"), "truncated")


def test_a_frame_of_symbols_is_tested_and_listed_but_not_decompressed(run):
    Path("y.sgc").write_bytes(codec.encode(["a", "b"] * 50))
    assert run("test", "y.sgc").status == 0
    assert b"of symbols" in run("info", "y.sgc").out
    assert refused(run("-d", "y.sgc"), "codec.decode")


def test_dcf_passes_other_files_through(run):
    run("x")
    assert run("-dcf", "x", "x.sgc") == (0, TEXT * 2, "")


@posix_only
def test_recursion_takes_regular_files_only(run):
    os.makedirs("tree/deep")
    Path("tree/deep/a").write_bytes(b"a")
    os.symlink("../x", "tree/link")
    os.symlink("..", "tree/loop")
    os.mkfifo("tree/pipe")
    for _ in range(2):
        assert run("-r", "--rm", "tree") == (0, b"", "")
        assert os.listdir("tree/deep") == ["a.sgc"]
    assert run("-dr", "--rm", "tree") == (0, b"", "")
    assert (os.listdir("tree/deep"), len(os.listdir("tree"))) == (["a"], 4)


@posix_only
def test_links_and_devices(run):
    os.symlink("x", "soft")
    os.mkfifo("pipe")
    assert refused(run("soft"), "symbolic link")
    assert refused(run("-f", "pipe"), "not a regular file")
    assert run("-c", "soft").out == codec.compress(TEXT)
    assert run("-c", os.devnull).out == codec.compress(b"")
    assert run("x", "-o", os.devnull).status == 0
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)
    assert refused(run("-f", "x", "-o", "soft"), "input itself")
    assert run("-f", "--rm", "soft").status == 0
    os.link("x", "hard")
    assert refused(run("--rm", "hard"), "hard links")
    assert listing() == ["hard", "pipe", "soft.sgc", "x"]


@posix_only
def test_a_link_in_place_of_the_target_is_replaced_not_followed(run):
    Path("other").write_bytes(b"other")
    os.symlink("other", "x.sgc")
    assert run("-f", "x").status == 0
    assert (Path("other").read_bytes(), os.path.islink("x.sgc")) == (b"other", False)


@posix_only
@pytest.mark.parametrize("name", ["test", "-f", "--", "a b\n\x1b[2J", "é" * 125, ".sgc"])
def test_odd_names(run, name):
    os.rename("x", name)
    status, _, err = run("-v", "--rm", "--", name)
    assert (status, listing(), err[:-1].isprintable()) == (0, [name + ".sgc"], True)
    assert refused(run("--", name + ".sgc"), "already ends in .sgc")
    assert run("decompress", "--", name + ".sgc").status == 0
    assert Path(name).read_bytes() == TEXT


def test_help_and_version(run):
    assert instruction_set() in run("--version").out.decode()
    overview = run("--help").out.decode()
    for name, verb in VERBS.items():
        status, out, _ = run(name, "--help")
        assert (status, verb.example in out.decode(), verb.example in overview) == (0, True, True)
    assert "did you mean 'codec compress'" in run("compres").err
    assert "did you mean 'codec --help'" in run("help").err
