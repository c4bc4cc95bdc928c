import csv
import gzip
import io
import json
import os
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import codec

QUICK = ("entropy", "-m", "ctw:depth=2")
KEYS = "model unit length alphabet_size payload_bits rate ideal_bits compressed_bytes verified"


def results(run, *words):
    status, out, err = run(*QUICK, "--json", *words)
    assert status == 0, err
    return json.loads(out)


def test_json_equals_the_library(run, folder):
    [found] = results(run, "x", "--unit", "nats", "--extrapolate")
    expected = codec.entropy((folder / "x").read_bytes(), model=QUICK[-1], unit="nats")
    assert [found[key] for key in KEYS.split()] == [getattr(expected, key) for key in KEYS.split()]
    assert (found["file"], found["read_as"], found["verified"]) == ("x", "bytes", True)
    assert found["limit"] == {key: getattr(expected.limit, key) for key in found["limit"]}
    assert found["limit"].keys() >= {"value", "low", "high", "method", "reliable"}


@pytest.mark.parametrize("kind", ["bytes", "chars"])
def test_digits_fit_a_declared_alphabet_by_value(run, folder, kind):
    (folder / "bits").write_text("0120" * 500)
    [found] = results(run, "bits", "--symbols", kind, "--alphabet", "4")
    expected = codec.entropy([0, 1, 2, 0] * 500, alphabet=4, model=QUICK[-1])
    assert (found["alphabet_size"], found["payload_bits"]) == (4, expected.payload_bits)
    status, _, err = run(*QUICK, "bits", "--symbols", kind, "--alphabet", "2")
    assert status == 1
    assert "symbol 2 is outside" in err


def test_a_rule_that_leaves_one_symbol_is_pointed_out(run, folder):
    (folder / "series").write_text("0.5\n2.5\n2.5\n2.5\n")
    [found] = results(run, "series", "--discretize", "median")
    assert "the same symbol" in found["warnings"][0]


def test_the_table_shows_unit_frame_and_reading(run, folder):
    (folder / "t.csv.gz").write_bytes(
        gzip.compress("Größe;X\n".encode("cp1252") + b"1;0,5\n2;1\n" * 600)
    )
    words = ("t.csv.gz", "--column", "x", "--discretize", "median")
    [found] = results(run, *words)
    status, out, err = run(*QUICK, *words)
    assert (status, err) == (0, "")
    shown = ["bits/symbol", f"{found['rate']:.4f}", f" {found['compressed_bytes']} ", "1,200"]
    for text in *shown, "Windows-1252", "column 'X'", "semicolons", "decimal comma", "gzip":
        assert text in out.decode()


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b">r\nACGT\nACGT")))
    )
    [found] = results(run)
    assert (found["file"], found["length"], found["read_as"][:5]) == ("-", 8, "fasta")


def test_files_and_models_keep_their_order_in_parallel(run, folder):
    (folder / "y").write_bytes(b"ab" * 600)
    words = ("x", "y", "-m", "lz78", "--compare", "--blocks", "2", "--no-verify")
    found = results(run, *words)
    assert [(row["file"], row["model"][:3]) for row in found] == [
        (name, model) for name in "xy" for model in ("ctw", "lz7")
    ]
    assert results(run, *words, "-j", "3") == found
    assert not any(row["verified"] for row in found)
    for row in found:
        assert row["compare"][-1]["rate"] == pytest.approx(row["ideal_bits"] / row["length"])
    assert found[2]["blocks"][0]["H"]["naive"] == pytest.approx(1)


def test_one_bad_file_does_not_stop_the_rest(run, folder):
    (folder / "empty").touch()
    status, out, err = run(*QUICK, "--json", "-j", "2", "absent", "x", "empty", ".")
    assert (status, [row["file"] for row in json.loads(out)]) == (1, ["x"])
    assert [line.split(": ")[1] for line in err.splitlines()] == ["absent", "empty", "."]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-m ctv", "the models are"),
        ("--discretize mean", "the rules are"),
        ("--discretize median --symbols words", "cannot go with"),
        ("--alphabet 2", "outside the declared alphabet"),
        ("--encoding nope", "unknown encoding"),
        ("--method guess", "eq28"),
        ("--json --csv", "not allowed"),
        ("--plot x", ".png"),
        ("--report x", ".html"),
        ("--report nowhere/x.html", "no folder"),
        ("- -", "only once"),
    ],
)
def test_mistakes_get_one_line(run, words, message):
    status, out, err = run("entropy", "x", *words.split())
    assert (status, out, err.count("\n")) == (1, b"", 1)
    assert message in err


def test_a_report_never_replaces_an_input(run, folder):
    (folder / "x").rename("x.html")
    assert "overwrite" in run(*QUICK, "x.html", "--report", "./x.html").err


@pytest.mark.parametrize("values", [[5], [0, 1], [0] * 70, list(range(70))])
def test_every_output_takes_tiny_input(run, folder, values):
    pytest.importorskip("matplotlib")
    np.save(folder / "v.npy", values)
    [found] = results(run, "v.npy", "--compare", "--blocks", "3", "--plot", "v.png")
    assert found["limit"]["low"] <= found["limit"]["value"] <= found["limit"]["high"]
    assert (folder / "v.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(os.name != "posix", reason="needs odd file names")
def test_names_stay_text_in_a_spreadsheet_and_a_terminal(run, folder):
    names = ["=1+1", "@x", " -2", "a;+b", 'a,"b"\n\x1b[2J']
    for name in names:
        shutil.copy("x", name)
    out = run(*QUICK, "--csv", "--extrapolate", "--blocks", "1", "--", *names).out.decode()
    rows = list(csv.DictReader(io.StringIO(out)))
    assert [row["file"] for row in rows] == ["'=1+1", "'@x", "' -2", "a;'+b", r'a,"b"\n\x1b[2J']
    assert 0 < float(rows[0]["limit_low"]) < float(rows[0]["block_naive_1"])
    assert b"\x1b" not in run(*QUICK, "--", *names).out


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.skipif(os.name != "posix", reason="needs odd file names")
def test_the_report_is_self_contained_and_keeps_names_as_text(run, folder):
    pytest.importorskip("matplotlib")
    name = r"_<script>$\x^$ & 文字.txt"
    shutil.copy("x", name)
    status, out, err = run(*QUICK, name, "--compare", "--report", "r.html", "--json")
    assert status == 0
    assert all(line.startswith("codec: warning") for line in err.splitlines())
    page = Page((folder / "r.html").read_text(encoding="utf-8"))
    assert "script" not in page.tags
    assert all(address.startswith("data:") for address in page.addresses)
    assert any(address.startswith("data:image/svg") for address in page.addresses)
    for text in name, f"{json.loads(out)[0]['rate']:.4f}", "LZ76", "not a bound":
        assert text in page.text


def test_plain_use_needs_no_plotting_library(folder):
    script = "import sys; sys.modules['matplotlib'] = None\n"
    script += "from codec._cli.main import main; sys.exit(main())"
    words = [sys.executable, "-c", script, *QUICK, "x"]
    assert subprocess.run(words, capture_output=True).returncode == 0
    refused = subprocess.run([*words, "--plot", "p.png"], capture_output=True, text=True)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "extra 'plot'" in refused.stderr
