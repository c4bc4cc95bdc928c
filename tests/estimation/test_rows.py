"""One row for each column, group, record and window, and what a row can carry."""

import csv
import inspect
import io
import json
import math

import numpy as np
import pandas as pd
import pytest

import codec
from codec import studies

MODEL = "ctw:depth=2"
pytestmark = pytest.mark.filterwarnings("ignore:The sequence is short")


def rows(run, *words):
    status, out, err = run("entropy", "-m", MODEL, "--json", *words)
    assert status == 0, err
    return json.loads(out)


def rate(data, **options):
    return codec.entropy(data, model=MODEL, **options).rate


@pytest.fixture
def table(folder, chain):
    noise = np.random.default_rng(0).integers(0, 3, 3000)
    frame = pd.DataFrame({"who": np.repeat(["b", "=a", "c"], 1000), "x": chain[:3000], "y": noise})
    frame.to_csv(folder / "t.csv", index=False)
    return frame


def test_each_column_gets_a_row_or_all_share_one(run, table):
    words = ("t.csv", "--column", "x", "--column", "y")
    found = [(row["column"], row["rate"]) for row in rows(run, *words)]
    assert found == [("x", rate(table.x)), ("y", rate(table.y))]
    [joint] = rows(run, *words, "--joint")
    assert (joint["column"], joint["rate"]) == ("x+y", rate(table.x * 3 + table.y))


def test_each_group_is_measured_as_a_file_of_its_own(run, table):
    words = ("t.csv", "--column", "x", "--column", "y", "--by", "who")
    found = rows(run, *words)
    assert [(row["group"], row["column"], row["rate"]) for row in found] == [
        (who, name, rate(table[table.who == who][name]))
        for who in ("b", "=a", "c")
        for name in "xy"
    ]
    assert rows(run, *words, "-j", "2") == found
    flat = csv.DictReader(io.StringIO(run("entropy", "-m", MODEL, "--csv", *words).out.decode()))
    assert [row["group"] for row in flat][::2] == ["b", "'=a", "c"]


def test_a_record_without_residues_does_not_stop_the_rest(run, folder):
    (folder / "g.fa").write_text(f">one x\n{'ACGT' * 50}\n>none\nNNNN\n>two\n{'AAC' * 70}\n")
    status, out, err = run("entropy", "g.fa", "--by", "record", "--json")
    assert status == 1
    assert [(row["group"], row["length"]) for row in json.loads(out)] == [
        ("one", 200),
        ("two", 210),
    ]
    assert "g.fa, none: there are no symbols" in err
    assert "g.fa, one (and 1 more row): The sequence is short" in err


def test_windows_follow_a_change(run, folder, chain):
    values = np.r_[chain[:3000], np.random.default_rng(0).integers(0, 2, 3100)]
    np.save(folder / "v.npy", values)
    found = rows(run, "v.npy", "--window", "2000:1000")
    assert [row["start"] for row in found] == [0, 1000, 2000, 3000, 4000]
    alone = [rate(values[row["start"] :][:2000]) for row in found]
    assert [row["payload_bits"] / 2000 for row in found] == alone
    assert [row["rate"] for row in found] == pytest.approx(alone, abs=0.02)
    assert "100 last symbols skipped" in found[0]["read_as"]
    assert [row["start"] for row in rows(run, "v.npy", "--window", "3000")] == [0, 3000]


def test_a_window_keeps_the_ends_of_sequences_and_the_alphabet():
    whole = studies.Recording(codec.Sequences(["aaaa", "aab", "bbbbb"]))
    found = studies.study(whole.windows(6, 4), models=[MODEL]).rows()
    parts = (["aaaa", "aa"], ["aab", "bbb"])
    expected = [codec.entropy(codec.Sequences(p), model=MODEL, alphabet="ab") for p in parts]
    assert [row["ideal_bits"] for row in found] == [each.ideal_bits for each in expected]


def test_surprisal_in_each_format(run, table):
    costs = [codec.entropy(table[name], model=MODEL, unit="nats").surprisal for name in "xy"]
    for name in "s.npy", "s.txt", "s.csv":
        rows(run, "t.csv", "--column", "x", "--column", "y", "--unit", "nats", "--surprisal", name)
    saved = pd.read_csv("s.csv")
    for found in np.load("s.npy"), np.loadtxt("s.txt"), saved.surprisal:
        assert np.allclose(found, np.concatenate(costs), rtol=1e-12)
    assert list(saved) == ["column", "position", "symbol", "surprisal"]
    assert saved.symbol.tolist() == [*table.x, *table.y]


def test_the_ideal_rate_tells_short_trials_apart():
    trials = np.random.default_rng(0).random((30, 100)) < 0.3
    found = codec.entropies(trials, threads=1, unit="nats")
    assert len({each.rate for each in found}) < 5 < 25 < len({each.ideal_rate for each in found})
    for each in found:
        assert each.ideal_rate == pytest.approx(each.surprisal.mean())
        assert each.verified
        assert 0 < each.rate - each.ideal_rate < 0.64 * math.log(2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("t.csv --by who", "--by needs"),
        ("t.csv --joint", "--joint needs"),
        ("t.csv --by record", "have records"),
        ("t.csv --column x --by nobody", "nobody"),
        ("t.csv --column x --window 4000", "longer than the 3,000 symbols"),
        ("t.csv --window 0", "WIDTH:STEP"),
        ("t.csv --window 5:", "WIDTH:STEP"),
        ("t.csv --column x --events 0", "above 0"),
        ("t.csv --column x --events 1h", "2ms"),
        ("t.csv --column x --events 1e-30 --span 0:1", "bins"),
        ("t.csv --column who --events 1", "numbers"),
        ("t.csv --column x --span 0:1", "--events"),
        ("t.csv --column x --events 1 --span 2:1", "later stop"),
        ("t.csv --column x --events 1 --discretize median", "takes no"),
        ("t.csv --surprisal ./t.csv", "overwrite the input"),
        ("t.csv --surprisal a.png --plot a.png", "another output"),
    ],
)
def test_mistakes_get_one_line(run, table, words, message):
    status, out, err = run("entropy", *words.split())
    assert (status, out, err.count("\n")) == (1, b"", 1)
    assert message in err


def test_a_program_gets_the_rows_of_the_command(run, table):
    with codec.DataFile("t.csv") as file:
        parts = studies.recordings(file, ["x"], by="who", name="t.csv")
    done = []
    found = studies.study(parts, models=[MODEL], progress=lambda _, share: done.append(share))
    assert found.rows() == rows(run, "t.csv", "--column", "x", "--by", "who")
    assert sum(done) == pytest.approx(3)
    assert [row["group"] for row in studies.study({"a": "xy", 2: "xx"}).rows()] == ["a", "2"]
    with pytest.raises(ValueError, match="no symbols"):
        studies.study([[]])
    with pytest.raises(ValueError, match="surprisal=True"):
        found.write_surprisal("s.npy")


def test_the_report_gives_its_command_and_its_paper_and_reads_the_curve(run, folder, chain):
    pytest.importorskip("matplotlib")
    np.save(folder / "rises.npy", np.r_[np.zeros(3000, int), chain[:3000]])
    np.save(folder / "falls.npy", np.tile([0, 1, 1], 2000))
    for name, other in ("rises", "falls"), ("falls", "rises"):
        rows(run, f"{name}.npy", "--report", "a b.html")
        page = (folder / "a b.html").read_text(encoding="utf-8")
        assert f"The rate {name}" in page
        assert f"The rate {other}" not in page
        assert f"--json {name}.npy --report &#39;a b.html&#39;" in page
        assert "Grassberger" in page
    rows(run, "rises.npy", "--window", "500", "--report", "w.html")
    assert "each window" in (folder / "w.html").read_text(encoding="utf-8")


def test_a_verdict_says_what_was_checked(run, table):
    out = run("entropy", "-m", MODEL, "t.csv", "--column", "y", "--extrapolate").out.decode()
    for words in "as far as checked", "Checked: length, drift", "pseudo-random":
        assert words in out


def test_ultra_gives_a_tighter_bound_on_text(run, folder):
    (folder / "code").write_text(inspect.getsource(json.decoder))
    status, out, _ = run("entropy", "code", "-m", "auto", "--ultra", "--json")
    auto, ultra = json.loads(out)
    assert (status, ultra["verified"], ultra["model"][:5]) == (0, True, "ultra")
    assert ultra["rate"] < auto["rate"]
