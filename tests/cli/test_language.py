"""The verbs train, predict, generate and score, as a user runs them."""

import gzip
import io
import json
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import codec
from codec._cli.main import main
from codec._language.backends import compiled
from tests.language.texts import KINDS, SPECS, file_bytes, prose, trained

TEXT = prose(100)
AWKWARD = "</div><script>alert('x')</script> &amp; \"q\"\nשלום עולם\nمرحبا\nThe cat"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder with text.txt and m.sgm. Gives its output, or its error."""
    monkeypatch.chdir(tmp_path)
    Path("text.txt").write_bytes(TEXT.encode())
    trained(TEXT).save("m.sgm")

    def command(*words, status=0):
        assert main(words) == status
        output = capsys.readouterr()
        return output.err if status else output.out

    return command


@pytest.mark.parametrize("kind", KINDS)
def test_the_command_agrees_with_the_library(run, kind):
    Path("text.txt").write_bytes(b"A cat sat on a mat and a dog sat on a cat")
    run("train", "text.txt", "-o", "k.sgm", "--symbols", kind)
    model = trained(Path("text.txt").read_text(), None, kind)
    assert file_bytes(codec.Model.load("k.sgm")) == file_bytes(model)
    predicted = json.loads(run("predict", "k.sgm", "--prompt", "on a ", "--top", "2", "--json"))
    listed = [(row["symbol"], row["probability"]) for row in predicted["predictions"]]
    assert listed == model.predict("on a ").top(2)
    assert sum(dict(listed).values()) + predicted["other"] + predicted["unseen"] == pytest.approx(1)
    generated = model.generate(40, prompt="a", seed=3, top_k=4)
    printed = run("generate", "k.sgm", "--prompt", "a", "-n", "40", "--seed", "3", "--top-k", "4")
    assert printed == (generated.decode() if kind == "bytes" else generated)
    for flags in ([], ["--adaptive"]):
        (record,) = json.loads(run("score", "k.sgm", "text.txt", "--surprisal", *flags))
        score = model.score(Path("text.txt").read_text(), adaptive=bool(flags))
        assert (record["rate"], record["mode"]) == (score.rate, score.mode)
        assert record["surprisal"] == score.surprisal.tolist()
        assert score.mode in run("score", "k.sgm", "text.txt", *flags)


def test_resuming_equals_training_on_both_files(run, monkeypatch):
    Path("more.txt").write_bytes(prose(30, 1).encode())
    run("train", "text.txt", "-o", "a.sgm")
    run("train", "more.txt", "--resume", "a.sgm", "-fo", "a.sgm", "-m", "counts")
    monkeypatch.setattr(compiled, "STAGES", (10,))  # One batch for each piece.
    run("train", "text.txt", "more.txt", "-o", "b.sgm")
    assert Path("a.sgm").read_bytes() == Path("b.sgm").read_bytes()


def test_the_same_text_in_other_forms_gives_the_same_model(run, monkeypatch):
    Path("wide.txt").write_bytes(TEXT.encode("utf-16"))
    Path("packed.gz").write_bytes(gzip.compress(TEXT.encode("utf-8-sig")))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    for names in (["wide.txt"], ["packed.gz"], []):
        run("train", *names, "-fo", "other.sgm", "-m", SPECS[0])
        assert Path("other.sgm").read_bytes() == Path("m.sgm").read_bytes()


def test_arrays_and_fasta_records(run):
    np.save("values.npy", np.array([3, -1, 40] * 50))
    run("train", "values.npy", "--symbols", "tokens", "-o", "t.sgm")
    assert run("generate", "t.sgm", "--prompt", "40,3", "-n", "3", "--greedy") == "-1 40 3"
    Path("genes.fa").write_text(">one\nACGT\nacgt\n>two\nGGC\n")
    run("train", "genes.fa", "--symbols", "fasta", "-o", "g.sgm")
    (record,) = json.loads(run("score", "g.sgm", "genes.fa", "--json"))
    assert [sequence["length"] for sequence in record["sequences"]] == [8, 3]


def test_each_line_is_scored_on_its_own(run):
    Path("lines.txt").write_text("The cat\n\nzzz\n")
    (record,) = json.loads(run("score", "m.sgm", "lines.txt", "--each-line", "--json"))
    expected = [trained(TEXT).score(line).rate for line in ("The cat", "zzz")]
    assert [sequence["rate"] for sequence in record["sequences"]] == expected


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("train absent.txt -fo m.sgm", "absent.txt: No such file"),
        ("train empty.txt -fo m.sgm", "no characters"),
        ("train text.txt binary -fo m.sgm", "binary: it is not text"),
        ("train text.txt -o ./text.txt -f", "both an input and the output"),
        ("train text.txt -o binary", "is not a model; -f"),
        ("train text.txt -o m.sgm", "m.sgm exists, and what was primed"),
        ("train binary -o m.sgm -m lz78", "m.sgm exists"),
        ("train text.txt --resume m.sgm -o m.sgm", "-f replaces it"),
        ("convert . -o m.sgm", "-f replaces it"),
        ("train text.txt -o nowhere/m.sgm", "nowhere/m.sgm"),
        ("train text.txt -fo m.sgm -m lz78", "use mix"),
        ("train text.txt -fo m.sgm --resume m.sgm -m ctw", "was trained as mix"),
        ("train text.txt -fo m.sgm --resume m.sgm --symbols words", "a model of chars"),
        ("train text.txt -fo m.sgm --symbols bytes --encoding cp1252", "no --encoding"),
        ("predict text.txt", "text.txt: not a trained model"),
        ("predict m.sgm -M 1M", "-M 2M"),
        ("generate m.sgm --greedy --temperature 2", "--greedy"),
        ("generate m.sgm --top-p 2", "at most 1"),
        ("score m.sgm text.txt --report binary", "replaces only a .html file"),
        ("score m.sgm empty.txt", "empty.txt: there are no symbols"),
        ("score m.sgm text.txt --report m.sgm", "both an input and the output"),
    ],
)
def test_a_mistake_gets_one_line_and_loses_nothing(run, line, words):
    Path("empty.txt").touch()
    Path("binary").write_bytes(bytes(range(256)))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    (message,) = run(*line.split(), status=1).splitlines()
    assert words in message
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_scoring_goes_on_after_a_missing_file(run, capsys):
    assert main(["score", "m.sgm", "absent.txt", "text.txt", "--json"]) == 1
    assert [record["file"] for record in json.loads(capsys.readouterr().out)] == ["text.txt"]


def test_a_terminal_gets_no_control_characters(run, monkeypatch):
    trained("\x1b[2Jé" * 50).save("m.sgm")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("generate", "m.sgm", "--prompt", "Jé", "-n", "5", "--greedy") == "Jé\\x1b[2Jé\n"
    assert "'\\x1b'" in run("predict", "m.sgm")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.guesses, self.text, self.inside = [], [], "", False
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.inside |= ("class", "text") in attrs
        self.guesses += [json.loads(value) for name, value in attrs if name == "data-guess"]

    def handle_endtag(self, tag):
        self.inside &= tag != "div"

    def handle_data(self, data):
        self.text += data * self.inside


@pytest.mark.parametrize("adaptive", [False, True])
@pytest.mark.parametrize("kind", ["chars", "bytes", "words"])
@pytest.mark.parametrize("spec", SPECS)
def test_the_page_keeps_text_as_text(run, spec, kind, adaptive):
    model = trained(TEXT + "<img src=x> '", spec, kind)
    model.save("m.sgm")
    Path("a&b'.txt").write_bytes(AWKWARD.encode())
    run("score", "m.sgm", "a&b'.txt", "--report", "page.html", *["--adaptive"] * adaptive)
    page = Page("page.html")
    assert page.text == (" ".join(AWKWARD.split()) if kind == "words" else AWKWARD)
    assert page.tags.count("script") == 1
    assert "img" not in page.tags
    bits = model.score(AWKWARD, adaptive=adaptive).bits
    assert sum(guess[1] for guess in page.guesses) == pytest.approx(bits, abs=0.05)
    if kind == "chars" and not adaptive:
        expected = model.predict(AWKWARD[:-1]).top(5)
        assert page.guesses[-1][2][0] == ["t", pytest.approx(expected[0][1], rel=0.01)]


def test_rows_carry_their_line_numbers(run):
    Path("lines.txt").write_text("The cat\n\nzzz\n")
    rows = [
        row.split("\t") for row in run("score", "m.sgm", "lines.txt", "--each-line").splitlines()
    ]
    assert [(row[0], row[3], row[4]) for row in rows] == [("1", "7", "0"), ("3", "3", "3")]
    both = json.loads(run("score", "m.sgm", "lines.txt", "lines.txt", "--each-line", "--json"))
    assert [[row["line"] for row in record["sequences"]] for record in both] == [[1, 3]] * 2


def test_a_model_with_ends_is_used_line_by_line(run):
    Path("sent.txt").write_text("we met at noon\nwe left at nine\n" * 40)
    run("train", "sent.txt", "--ends", "--symbols", "words", "-o", "e.sgm")
    (record,) = json.loads(run("score", "e.sgm", "sent.txt", "--json", "--report", "page.html"))
    assert record["length"] == 400
    assert Page("page.html").text.startswith("we met at noon ∎\nwe")
    assert run("generate", "e.sgm", "--prompt", "we met", "--greedy") == "at noon"
    assert run("generate", "e.sgm", "--prompt", "we met", "--stop", "x", "--stop", "noon") == "at"
    first = json.loads(run("predict", "e.sgm", "--prompt", "at noon", "--json"))["predictions"][0]
    assert (first["symbol"], first["end"]) == (None, True)
    listed = json.loads(run("predict", "e.sgm", "--prefix", "n", "--json"))["predictions"]
    assert {row["symbol"] for row in listed} == {"noon", "nine"}
    (row,) = json.loads(run("info", "e.sgm", "--json"))
    assert (row["kind"], row["ends"], row["each_line"], row["length"]) == ("model", True, True, 400)
    assert row["digest"] in run("info", "e.sgm")


def test_a_model_that_appears_during_training_is_kept(run, monkeypatch):
    def save(model, file):
        Path("new.sgm").write_text("somebody else's")

    monkeypatch.setattr(codec.Model, "save", save)
    assert "exists" in run("train", "text.txt", "-o", "new.sgm", status=1)
    assert Path("new.sgm").read_text() == "somebody else's"


def test_an_empty_file_is_no_loss(run):
    Path("new.sgm").touch()
    run("train", "text.txt", "-o", "new.sgm")
    assert codec.Model.load("new.sgm").length == len(TEXT)


@pytest.mark.skipif(sys.platform == "win32", reason="needs file modes")
def test_what_holds_a_private_text_is_private(run):
    Path("text.txt").chmod(0o600)
    run("train", "text.txt", "-o", "new.sgm")
    Path("open.txt").write_text("more")
    run("train", "open.txt", "--resume", "new.sgm", "-o", "newer.sgm")
    run("score", "m.sgm", "text.txt", "--report", "page.html")
    run("score", "new.sgm", "open.txt", "--report", "guesses.html")
    names = "new.sgm", "newer.sgm", "page.html", "guesses.html"
    assert {Path(name).stat().st_mode & 0o777 for name in names} == {0o600}


def test_a_text_past_the_memory_writes_no_model(run):
    Path("long.txt").write_bytes(TEXT.encode() * 30)
    assert "memory=2M" in run(
        "train", "long.txt", "-o", "l.sgm", "-m", "counts:memory=1M", status=1
    )
    assert not Path("l.sgm").exists()


def test_resuming_takes_no_other_predictor(run):
    run("train", "text.txt", "-o", "c.sgm")
    words = "train", "text.txt", "--resume", "c.sgm", "-o", "d.sgm", "-m", "mix"
    assert "was trained as counts" in run(*words, status=1)


@pytest.mark.parametrize("kind", ["chars", "words"])
def test_words_and_tokens_are_listed_with_their_places(run, kind):
    (model := trained(TEXT, None, kind)).save("m.sgm")
    lines = ["The  théâtre sat", "", "on \x1bthem."]
    Path("lines.txt").write_bytes("\n".join(lines).encode())
    rows = run("score", "m.sgm", "lines.txt", "--each-line", "--each-word").splitlines()
    words = [(n, *word) for n in (1, 3) for word in model.score(lines[n - 1]).by_word()]
    assert rows == [f"{n}\t{word}\t{b:.4f}".replace("\x1b", "\\x1b") for n, word, b in words]
    flags = "--each-line", "--each-word", "--surprisal"
    (record,) = json.loads(run("score", "m.sgm", "lines.txt", *flags))
    assert [tuple(word.values()) for word in record["words"]] == words
    assert len(record["tokens"]) == record["length"]
    for token in record["tokens"]:
        assert lines[token["line"] - 1].startswith(token["token"], token["offset"])
