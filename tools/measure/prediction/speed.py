"""How fast a model trains, loads, scores and suggests, in processor time."""

import io
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import codec
from tools.measure.prediction.cases import CASES, MB, NOVELS, Case, read_lines, trained
from tools.measure.prediction.quality import Rows, rate_on_test

SPEED = ("Training text", "Train, s", "Load, s", "Score, MB/s", "Line by line", "Level 6", "Ratio")
EFFORT = ("`effort`", "Bits a character", "Train, s", "File, MB")
WORDS = ("Call", "Median, ms", "Slowest, ms")
VOCABULARY = 100_000


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def effort_rows(_: str | None) -> Rows:
    case = CASES[0]
    for effort in (0, 1, 2, 4):
        lines, start = case.train, time.process_time()
        model = trained(lines, f"counts:effort={effort}", ends=True)
        training = time.process_time() - start
        model.save(file := io.BytesIO())
        rate = rate_on_test(model, case)
        yield [effort, f"{rate:.3f}", f"{training:.1f}", f"{file.tell() / MB:.2f}"]


def speed_rows(spec: str | None) -> Rows:
    for case in CASES:
        if case.label in ("Novels", "Russian") and not case.following:
            yield _speed_row(case, spec)


def _speed_row(case: Case, spec: str | None) -> list[object]:
    lines, start = case.train, time.process_time()
    model = trained(["\n".join(lines)], spec)
    training = time.process_time() - start
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.sgm"))
        loading = seconds(lambda: codec.Model.load(path))
    # The end of a longer text: enough for level 6 to reach its pace, and none of it seen.
    unseen = read_lines(case.corpus, case.size + 2 * case.held_out + MB)
    unseen = unseen[sum(map(len, case.parts)) :]
    text = "\n".join(unseen)
    data = text.encode()
    works: list[Callable[[], object]] = [
        lambda: model.score(text),
        lambda: model.score(codec.Sequences(unseen)),
        lambda: codec.compress(data, 6, threads=1),
    ]
    rounds = [[seconds(work) for work in works] for _ in range(3)]
    speeds = [len(data) / MB / min(times) for times in zip(*rounds, strict=True)]
    figures = training, loading, *speeds, speeds[0] / speeds[2]
    return [case.name, *(f"{figure:.2f}" for figure in figures)]


def words_rows(spec: str | None) -> Rows:
    """A model of words, trained until it knows VOCABULARY of them, after unseen phrases."""
    lines, model = iter(read_lines(NOVELS, 15 * MB)), codec.Model(spec, symbols="words")
    while model.distinct < VOCABULARY:
        model.update(next(lines))
    phrases = [words[:9] for line in lines if len(words := line.split()) > 9][:40]
    model.predict().top(1)
    calls: dict[str, Callable[[list[str]], Any]] = {
        "predict(text).top(5)": lambda words: model.predict(words).top(5),
        "the same with `prefix=`, two letters": lambda words: model.predict(words[:-1]).top(
            5, prefix=words[-1][:2]
        ),
    }
    choices: list[dict[str, Any]] = [{}, {"temperature": 0.7}, {"top_k": 40}]
    for settings in [*choices, {"top_p": 0.9}, {"temperature": 1.2}]:
        named = "".join(f", {key}={value}" for key, value in settings.items())
        calls[f"generate(1{named})"] = partial(_one_word, model, settings)
    calls["dict(predict(text))"] = lambda words: dict(model.predict(words))
    for name, call in calls.items():
        times: list[float] = []
        for words in phrases:
            if sum(times) < 3:
                times.append(seconds(partial(call, words)))
        label = name if "`" in name else f"`{name}`"
        yield [label, f"{statistics.median(times) * 1e3:.2f}", f"{max(times) * 1e3:.1f}"]


def _one_word(model: codec.Model, settings: dict[str, Any], words: list[str]) -> str:
    return model.generate(1, prompt=words, seed=len("".join(words)), **settings)
