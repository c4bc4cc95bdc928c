import json

import numpy as np
import pytest

from codec.sources import CommonDriver, Echo

PAIR = "--column", "a", "--column", "b"
SOURCE, TARGET, _ = Echo(5).sample(1000, 1)


def write(folder, **columns):
    rows = zip(*columns.values(), strict=True)
    lines = (",".join(map(str, row)) for row in (columns, *rows))
    (folder / "t.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def rows_of(run, *words):
    status, out, err = run("coupling", "t.csv", *words, "--json")
    assert status == 0, err
    return {(row["source"], row["target"]): row for row in json.loads(out)}


def test_every_pair_is_measured_and_corrected(run, folder):
    write(folder, a=SOURCE, b=TARGET, c=Echo().sample(1000, 9).source)
    rows = rows_of(run, *PAIR, "--column", "c", "--surrogates", "24")
    assert len(rows) == 6
    assert [pair for pair, row in rows.items() if row["p_corrected"] < 0.05] == [("a", "b")]
    assert all(row["p_corrected"] >= row["p_value"] and row["verified"] for row in rows.values())
    assert rows["a", "b"]["lag"] == 5
    assert rows["a", "b"]["low"] < rows["a", "b"]["value"] < rows["a", "b"]["high"]


def test_a_given_column_is_left_out_of_its_own_pairs(run, folder):
    source, target, driver = CommonDriver().sample(3000, 1)
    write(folder, a=source, b=target, c=driver)
    assert rows_of(run, *PAIR, "--surrogates", "0")["a", "b"]["value"] > 0.1
    rows = rows_of(run, *PAIR, "--column", "c", "--given", "c", "--surrogates", "0")
    assert (rows["a", "b"]["value"], rows["a", "b"]["given"]) == (0, ["c"])
    assert (rows["c", "b"]["lag"], rows["c", "b"]["given"]) == (3, [])
    assert rows["c", "b"]["p_value"] is rows["c", "b"]["p_corrected"] is None


def test_trials_cut_the_context(run, folder):
    write(folder, a=SOURCE, b=TARGET, trial=np.arange(1000) // 5 % 2)
    assert rows_of(run, *PAIR, "--trials", "trial", "--surrogates", "0")["a", "b"]["value"] == 0


def test_gaps_are_refused_until_told_what_to_do(run, folder):
    reals = (SOURCE + np.linspace(0.1, 0.2, 1000)).tolist()
    write(folder, a=reals, b=[*TARGET[:500], "", *TARGET[501:]])
    assert "--missing" in run("coupling", "t.csv", *PAIR).err
    assert rows_of(run, *PAIR, "--missing", "split", "--surrogates", "0")["a", "b"]["lag"] == 5
    flags = "--missing", "split", "--discretize", "threshold:0.5", "--surrogates", "0"
    row = rows_of(run, *PAIR, *flags)["a", "b"]
    assert (row["lag"], row["length"]) == (5, 999)


def test_the_table_and_the_page_keep_names_as_text(run, folder):
    write(folder, **{"<b>\x1b[2J": SOURCE, "b": TARGET})
    names = "--column", "<b>\x1b[2J", "--column", "b"
    status, out, _ = run("coupling", "t.csv", *names, "--surrogates", "24", "--report", "r.html")
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert status == 0
    assert out.decode().splitlines()[1].split()[-4:] == ["5", "0.04", "0.04", "*"]
    assert b"\x1b" not in out
    assert "from <bdi>&lt;b&gt;\\x1b[2J" in page
    assert page.count("<svg") == 1
    assert "<title>lag 5:" in page


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--column", "a"], "two different columns"),
        (["--column", "a", "--column", "a"], "two different columns"),
        (["--column", "a", "--column", "z"], "'z'"),
        ([*PAIR, "--report", "t.csv"], "ends in"),
        ([*PAIR, "--max-lag", "99999"], "--max-lag must be"),
    ],
)
def test_mistakes_get_one_line(run, folder, words, message):
    write(folder, a=SOURCE, b=TARGET)
    status, _, err = run("coupling", "t.csv", *words)
    assert status != 0
    assert message in err
