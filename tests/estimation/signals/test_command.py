"""The verbs on files of real numbers."""

import json

import numpy as np
import pytest

import codec
from tools.measure.coupling.signals import COUPLED

X, Y = COUPLED["linear, lag 1"].sample(3000, 1)


@pytest.fixture(autouse=True)
def table(folder):
    rows = np.c_[X, Y, X > 0]
    np.savetxt(folder / "t.csv", rows, "%.17g", ",", header="x,<y>,up", comments="")


def rows_of(run, *words):
    status, out, err = run(*words, "--json")
    assert status == 0, err
    return json.loads(out)


def test_real_numbers_get_their_differential_entropy_beside_symbols(run):
    symbols, real = rows_of(run, "entropy", "t.csv", "--column", "x", "--column", "up")
    assert real["value"] == codec.differential_entropy(X).value
    assert symbols["alphabet_size"] == 2


def test_a_resolution_makes_symbols(run):
    (row,) = rows_of(run, "entropy", "t.csv", "--column", "x", "--resolution", "0.5")
    assert row["rate"] == codec.entropy(X, resolution=0.5).rate


def test_a_flag_for_symbols_still_needs_a_rule(run):
    status, _, err = run("entropy", "t.csv", "--column", "x", "-m", "ctw")
    assert status == 1
    assert "--discretize" in err


def test_the_rates_of_windows_are_not_rounded_to_words(run):
    rows = rows_of(run, "entropy", "t.csv", "--column", "up", "--window", "1000")
    assert [row["rate"] for row in rows] == [row["ideal_rate"] for row in rows]


def test_the_report_has_the_curve(run, folder):
    assert run("entropy", "t.csv", "--column", "<y>", "--report", "r.html")[0] == 0
    page = (folder / "r.html").read_text()
    assert "image/svg" in page
    assert "&lt;y&gt;" in page


def test_coupling_takes_real_numbers_and_says_once_how_they_were_read(run):
    words = "coupling", "t.csv", "--column", "x", "--column", "<y>", "--surrogates", "0"
    assert rows_of(run, *words)[0]["value"] == codec.transfer_entropy(X, Y, surrogates=0).value
    assert run(*words)[1].count(b"split at commas") == 1
