import shutil
import sys
from dataclasses import replace

import pytest

from tools.measure.benchmark import __main__ as benchmark
from tools.measure.benchmark.contenders import LEVELS, PEERS, ZPAQ, Program, level
from tools.measure.benchmark.measure import RoundTripError, measure
from tools.measure.benchmark.parts import PARTS, jobs_of
from tools.measure.benchmark.results import Measurement, Results, Score
from tools.tables import DOCS

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the benchmark needs Linux")
TEXT = b"It was the best of times. " * 200
PROGRAMS = [peer for peer in PEERS if isinstance(peer, Program)]


def measurement(size, compress_seconds=1.0, decompress_seconds=1.0):
    return Measurement(10**6, size, "", compress_seconds, decompress_seconds, 10**6, "now")


@pytest.fixture(autouse=True)
def gnu_time(program):
    program("time")


@pytest.fixture
def page(tmp_path):
    return shutil.copy(DOCS / "measurements/benchmarks.md", tmp_path / "page.md")


@pytest.mark.parametrize("contender", [LEVELS[1], *PROGRAMS], ids=lambda contender: contender.name)
def test_a_round_trip_is_measured(contender, program):
    if contender in PROGRAMS:
        program(contender.package)
    result = measure(contender, "some/text file", TEXT, "now")
    assert 0 < result.size < result.original == len(TEXT)
    assert min(result.compress_seconds, result.decompress_seconds, result.memory) > 0


@pytest.mark.parametrize("decompress", ["head -c 9 packed > out/FILE", "false"])
def test_a_failed_round_trip_is_an_error(decompress):
    with pytest.raises(RoundTripError):
        measure(Program("lossy", "cp", "cp FILE packed", decompress), "text", TEXT, "now")


def test_sizes_take_the_geometric_mean_and_speeds_the_slower_total():
    ours = Score((measurement(100, 1, 1), measurement(800, 1, 3)))
    peer = Score((measurement(400, 5, 5), measurement(800, 7, 7)))
    assert ours.size_against(peer) == pytest.approx(0.5)
    assert ours.speed_against(peer) == pytest.approx(3)
    assert (ours.compress_speed, ours.slower_speed) == (1, 0.5)


def test_the_parts_fill_every_table_and_builds_are_held_against_the_baseline(page, capsys):
    results = Results(instruction_sets=["avx2", "baseline"])
    for job in jobs_of(PARTS, results.instruction_sets):
        results.measurements[job.key] = measurement(1000, 10, 10)
        if job.contender == LEVELS[6]:
            results.measurements[job.key] = measurement(1010)
        if job.contender == level(6, "avx2"):
            results.measurements[job.key] = replace(measurement(1000, 4, 4), digest="odd")
    results.save(page.with_suffix(".json"))
    assert benchmark.main(["--render", "--page", str(page)]) == 0
    assert capsys.readouterr().err == ""
    text = page.read_text(encoding="utf-8")
    assert "| codec -6 | 1.010 | 10.0× |" in text
    assert "| 6 | 0.10 | 2.50×, **other** bytes |" in text
    assert page.with_suffix(".png").exists()


def test_a_run_measures_afresh_unless_resumed(page, corpus, program):
    program("zstd")
    corpus("calgary/bib")
    words = ["peers", "--only", "zstd -3, calgary/bib", "--page", str(page)]
    saved, key = page.with_suffix(".json"), ("zstd -3", "calgary/bib")
    assert benchmark.main(words) == 0
    results = Results.load(saved)
    size = results.measurements[key].size
    results.measurements[key] = replace(results.measurements[key], size=1)
    results.save(saved)
    benchmark.main([*words, "--resume"])
    assert Results.load(saved).measurements[key].size == 1
    benchmark.main(words)
    assert Results.load(saved).measurements[key].size == size


def test_zpaq_is_always_timed_afresh_where_speeds_are_compared():
    jobs = {job.key: job for job in jobs_of(["corpora", "peers"], ["baseline"])}
    assert not jobs[ZPAQ.name, "calgary/book2"].peer_size_only
    assert jobs[ZPAQ.name, "calgary/book1"].peer_size_only
