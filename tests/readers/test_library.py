"""`codec.read` and `DataFile`, and that every verb reads as they do."""

import gzip
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import codec
from codec import CodecError
from codec._cli.main import main
from tests.readers.reading import data_file, values_of

TABLE = "who,x,y,note\nann,1,0.5,a b\nann,2,,c\nbob,1,1.5,d\nann,3,2.5,e\n"
BITS = np.random.default_rng(0).integers(0, 2, 1200)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *words: (main(words), *capsys.readouterr())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("some text\n" * 9, {}),
        ("some text\n" * 9, {"symbols": "words", "each_line": True}),
        (">a\nACGTNAC\n>b\nGGT\n", {}),
        (TABLE, {"column": "y", "discretize": "median", "missing": "split"}),
        ("x\n1\nNA\n2\n", {"column": 1, "missing": "symbol"}),
        ("abcd" * 9, {"dtype": ">u2"}),
    ],
)
def test_read_gives_what_the_command_measures(run, text, options):
    Path("x").write_text(text)
    flags = [f"--{k.replace('_', '-')}" + f"={v}" * (v is not True) for k, v in options.items()]
    _, out, err = run("entropy", "x", "--json", "-m", "ctw", *flags)
    [found] = json.loads(out)
    estimate = codec.entropy(codec.read("x", **options), model="ctw")
    assert (estimate.length, estimate.ideal_bits) == (found["length"], found["ideal_bits"])
    assert found["warnings"] == re.findall("codec: warning: x.*?: (.*)", err)


def test_read_warns_in_the_words_of_python(tmp_path):
    (tmp_path / "x").write_text("a\nb\nc\n")
    with pytest.warns(UserWarning, match="header=True or header=False"):
        assert codec.read(tmp_path / "x", 1) == ["a", "b", "c"]


def test_no_message_of_a_reader_spells_a_flag():
    sources = (Path(codec.__file__).parent / "_readers").rglob("*.py")
    assert [path.name for path in sources if re.search(" --[a-z]", path.read_text("utf-8"))] == []


def test_train_and_score_read_as_entropy_does(run):
    with gzip.open("x.npy.gz", "wb") as file:
        np.save(file, BITS)
    Path("x.csv").write_text("t,x\n" + "".join(f"{t},{x}\n" for t, x in enumerate(BITS)))
    assert run("train", "x.npy.gz", "-o", "m.sgm")[0] == 0
    model = codec.Model.load("m.sgm")
    assert (model.symbols, model.length) == ("tokens", len(BITS))
    [array] = json.loads(run("score", "m.sgm", "x.npy.gz", "--json")[1])
    [table] = json.loads(run("score", "m.sgm", "x.csv", "--column", "x", "--json")[1])
    assert array["bits"] == table["bits"]


def test_train_says_that_a_file_is_packed(run):
    with zipfile.ZipFile("x.zip", "w") as archive:
        archive.writestr("a", "some text")
    status, _, err = run("train", "x.zip", "-o", "m.sgm")
    assert (status, "zip archive" in err, "--symbols bytes" in err) == (1, True, False)
    assert "zip archive" in run("train", "x.zip", "-o", "m.sgm", "--symbols", "bytes")[2]


def test_pieces_know_their_lines():
    pieces = data_file("title\na b\n\nc\n", each_line=True, skip_rows=1)._pieces("words")
    assert list(pieces) == [("a b", True, 2), ("c", True, 4)]
    assert [piece.line for piece in data_file(TABLE, column="note")._pieces("chars")] == [
        2,
        3,
        4,
        5,
    ]


def test_columns_side_by_side():
    table = data_file(TABLE, missing="split", discretize="median")._table(["who", "x", 3])
    assert table.values(3).tolist() == [0.5, None, 1.5, 2.5]
    assert values_of(table.read("x")) == [0, 1, 0, 1]
    who, y = table.aligned(["who", 3])
    assert (values_of(who), values_of(y)) == ([["ann"], ["bob", "ann"]], [[0], [0, 1]])
    assert values_of(table.joint(["who", 3])) == [[("ann", 0)], [("bob", 0), ("ann", 1)]]


def test_groups_keep_their_order_and_their_lines():
    groups = data_file(TABLE)._table(["who", "x", "y"]).groups("who")
    found = [(label, values_of(group.read("x"))) for label, group in groups.items()]
    assert found == [("ann", [[1, 2], [3]]), ("bob", [1])]
    with pytest.raises(CodecError, match=r"line 4: '1\.5' is a real number"):
        groups["bob"].read("y")
    with pytest.raises(CodecError, match=r"line 3: .* without a group"):
        data_file(TABLE)._table(["y"]).groups("y")


def test_raw_values():
    assert data_file("0.5 0.75\n2\n").values().tolist() == [0.5, 0.75, 2]
