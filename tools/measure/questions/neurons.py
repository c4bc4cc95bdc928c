"""Model neurons that answer a repeated stimulus, and the direct method for their information."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Drive = Callable[[int, np.random.Generator], np.ndarray]

_LONG = 400_000
_CONTEXT = 10


class Neuron(NamedTuple):
    """`drive` gives a logit for each bin. A spike adds `after` to those of the next bins."""

    drive: Drive
    after: tuple[float, ...] = ()

    def respond(
        self, drive: np.ndarray, trials: int, random: np.random.Generator
    ) -> tuple[np.ndarray, float]:
        """The spikes, and their noise entropy."""
        logits = np.tile(np.append(drive, np.zeros(len(self.after))), (trials, 1))
        draws = random.logistic(size=logits.shape)
        for at in range(len(drive) if self.after else 0):
            logits[logits[:, at] > draws[:, at], at + 1 : at + 1 + len(self.after)] += self.after
        spikes, logits = (logits > draws)[:, : len(drive)], logits[:, : len(drive)]
        return spikes.astype(int), _entropy(1 / (1 + np.exp(-logits)))

    def information(self, random: np.random.Generator) -> float:
        """From one long response to a stimulus that never repeats."""
        spikes, noise = self.respond(self.drive(_LONG, random), 1, random)
        contexts = np.convolve(spikes[0], np.append(0, 2 ** np.arange(_CONTEXT)))[:_LONG]
        counts = np.bincount(contexts)
        chances = np.bincount(contexts, spikes[0]) / np.maximum(counts, 1)
        fitted = np.count_nonzero(chances * (1 - chances)) / 2 / math.log(2) / _LONG
        return _entropy(chances[contexts]) + fitted - noise


def _entropy(chances: np.ndarray) -> float:
    both = np.clip([chances, 1 - chances], 1e-12, 1)
    return float(-(both * np.log2(both)).sum(axis=0).mean())


def levels(low: float, high: float, share: float, hold: int = 1) -> Drive:
    logits = np.log([low / (1 - low), high / (1 - high)])

    def drive(length: int, random: np.random.Generator) -> np.ndarray:
        changes = np.cumsum(random.random(length) < 1 / hold)
        return random.choice(logits, length + 1, p=[1 - share, share])[changes]

    return drive


def gaussian(mean: float, spread: float, memory: float = 0.0) -> Drive:
    kernel = memory ** np.arange(60) * math.sqrt(1 - memory**2)
    return lambda length, random: (
        mean + spread * np.convolve(random.normal(size=length + 59), kernel, "valid")
    )


NEURONS = {
    "two rates": Neuron(levels(0.03, 0.5, 0.25)),
    "precise, sparse": Neuron(levels(0.003, 0.85, 0.08)),
    "graded": Neuron(gaussian(-2, 1.8)),
    "slow stimulus": Neuron(gaussian(-2.2, 2, 0.8)),
    "held rates": Neuron(levels(0.02, 0.55, 0.3, 4)),
    "refractory": Neuron(gaussian(-1.5, 2, 0.5), (-9, -2, -0.7)),
    "bursting": Neuron(gaussian(-3.2, 2), (1.8, 0.8, -1)),
}


def direct_method(spikes: np.ndarray, word: int, correction: str) -> float:
    """Strong and others' total less noise entropy of words, in bits per bin."""
    words = np.lib.stride_tricks.sliding_window_view(spikes, word, axis=1) @ 2 ** np.arange(word)

    def information(part: np.ndarray, miller: bool = False) -> float:
        counts = np.array([(part == value).sum(axis=0) for value in range(2**word)])
        found = []
        for table in counts.sum(axis=1, keepdims=True), counts:
            shares = table / table.sum(axis=0)
            nats = -(shares * np.log(shares + 1e-300)).sum(axis=0)
            found.append(
                np.mean(nats + miller * ((table > 0).sum(axis=0) - 1) / 2 / table.sum(axis=0))
            )
        return float(found[0] - found[1]) / math.log(2) / word

    if correction == "Miller":
        return information(words, miller=True)
    parts = [np.array_split(words, count) for count in (1, 2, 4)]
    sizes = [np.mean([1 / len(part) for part in split]) for split in parts]
    values = [np.mean([information(part) for part in split]) for split in parts]
    return float(np.polyfit(sizes, values, 2)[-1])
