"""How fast a model trains, generates, loads and primes, in processor time."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import codec
from tools.prediction.cases import MB, Case
from tools.prediction.quality import cut

NLTK_ORDER = 5
REPEATS = 3

COSTS = (
    "Training text",
    "Train, s",
    "Load, s",
    "Load ÷ train",
    "File, MB",
    "predict, µs",
    "Primed message, ms",
    "Longest copy",
)
SPEED = (
    "Training text",
    "Train, codec",
    "nltk.lm",
    "Ratio",
    "Generate, codec",
    "nltk.lm, Kneser-Ney",
    "Ratio",
    "nltk.lm, unsmoothed",
    "Ratio",
)


def seconds(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """The least of several runs."""
    spent = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        spent.append(time.process_time() - start)
    return min(spent)


def costs_row(case: Case, spec: str | None) -> list[object]:
    model = case.trained(spec)
    training = seconds(lambda: case.trained(spec), 1 if case.size > MB else REPEATS)
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "model.sgm"))
        loading, size = seconds(lambda: codec.Model.load(path)), path.stat().st_size
    contexts = [case.test[start : start + 30] for start in range(0, 6000, 30)]
    predicting = seconds(lambda: [model.predict(context) for context in contexts]) / len(contexts)
    messages = cut(case.test.encode())[:50]
    priming = seconds(lambda: [codec.compress(message, prime=model) for message in messages])
    return [
        case.name,
        f"{training:.2f}",
        f"{loading:.3f}",
        f"{loading / training:.2f}",
        f"{size / MB:.1f}",
        f"{predicting * 1e6:.0f}",
        f"{priming / len(messages) * 1e3:.1f}",
        longest_copy(model.generate(5000, prompt=contexts[0], seed=0), case.train),
    ]


def longest_copy(text: str, source: str) -> int:
    """The length of the longest passage of `text` that stands in `source`."""
    longest = 0
    for start in range(len(text)):
        while start + longest < len(text) and text[start : start + longest + 1] in source:
            longest += 1
    return longest


def speed_row(case: Case, spec: str | None) -> list[object] | None:
    """Characters a second. The two models of nltk.lm share their counts, which train alike."""
    from nltk.lm import MLE, KneserNeyInterpolated
    from nltk.util import everygrams

    if not case.timed:
        return None
    text, prompt = case.train, case.test[:20]
    smoothed = KneserNeyInterpolated(NLTK_ORDER)
    peer_training = len(text) / seconds(
        lambda: smoothed.fit([everygrams(text, max_len=NLTK_ORDER)], text), repeats=1
    )
    unsmoothed = MLE(NLTK_ORDER, vocabulary=smoothed.vocab, counter=smoothed.counts)
    model = case.trained(spec)
    training = len(text) / seconds(lambda: case.trained(spec))
    generating = 200_000 / seconds(lambda: model.generate(200_000, prompt=prompt, seed=0))
    row: list[object] = [case.name, f"{training:,.0f}", *_against(training, peer_training)]
    row.append(f"{generating:,.0f}")
    for peer, length in ((smoothed, 100), (unsmoothed, 1000)):
        spent = seconds(lambda: peer.generate(length, list(prompt), 0), repeats=1)  # noqa: B023
        row += _against(generating, length / spent)
    return row


def _against(ours: float, theirs: float) -> list[str]:
    return [f"{theirs:,.0f}", f"{ours / theirs:,.0f}×"]
