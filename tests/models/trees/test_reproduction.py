"""`python -m tools.measure.paper`."""

import re
from pathlib import Path

import pytest

pytest.importorskip("matplotlib")

from tools.measure.paper import __main__ as command
from tools.measure.paper.english import TEXTS
from tools.measure.paper.findings import Findings
from tools.measure.paper.lab import Lab
from tools.tables import DOCS


def test_quick_mode_finds_the_papers_figures(corpus, tmp_path, capsys):
    for name, _ in TEXTS.values():
        corpus(name)
    arguments = ["--quick", "-j1", f"--cache={tmp_path / 'cache'}", f"--output={tmp_path}"]
    status = command.main(arguments)
    table = capsys.readouterr().out
    assert status == 0, table
    assert len(re.findall(r"\d to \d\.\d{3} \|", table)) == 19  # Rows that had a range to meet.

    page = (DOCS / "measurements/paper.md").read_text(encoding="utf-8")
    passages = re.findall(r"^## (\w+)", (tmp_path / "results.md").read_text("utf-8"), re.M)
    assert set(passages) == set(re.findall(r"<!-- generated:paper-(\w+)", page))
    plots = {path.name for path in tmp_path.glob("*.png")}
    assert plots == set(re.findall(r"\(paper/(\w+\.png)\)", page))


def test_a_figure_outside_its_range_fails_the_run(monkeypatch, tmp_path, capsys):
    findings = Findings()
    findings.add("Fig. 8", "limit", "0.404", 0.5, allowed=(0.4, 0.41))
    monkeypatch.setattr(command, "reproduce", lambda *_: findings)
    assert command.main([f"--output={tmp_path}"]) == 1
    assert "Fig. 8: limit is outside" in capsys.readouterr().err


def test_a_missing_corpus_is_named_before_any_work(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("CODEC_CORPORA", str(tmp_path))
    assert command.main([f"--cache={tmp_path / 'cache'}"]) == 1
    assert "python -m tools.download" in capsys.readouterr().err
    assert not (tmp_path / "cache").exists()


def test_a_stopped_run_resumes_and_the_best_model_is_redone_alone(tmp_path):
    calls = []

    def measure(model):
        calls.append(model)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return len(calls)

    lab = Lab(tmp_path)
    jobs = [lab.order(1, measure, model) for model in ("ctw", "select", "auto")]
    with pytest.raises(KeyboardInterrupt):
        lab.run(1)
    lab.run(1)
    assert [job.result for job in jobs] == [1, 3, 4]
    lab.discard(only_best=True)
    lab.run(1)
    assert [job.result for job in jobs] == [1, 3, 5]


def test_the_tool_uses_only_public_names():
    for path in Path(command.__file__).parent.glob("*.py"):
        assert not re.search(r"codec[\w.]*\._(?!_)|import _", path.read_text("utf-8")), path
