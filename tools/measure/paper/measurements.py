"""The calls to codec that take time. Each returns what JSON can hold."""

from typing import Any

import numpy as np

import codec
from codec import estimators, sources
from tools import corpora

BOOK1 = "calgary/book1"
LETTERS = " abcdefghijklmnopqrstuvwxyz"


def text_of(name: str, form: str, length: int | None) -> Any:
    """A corpus as `ascii` bytes, as the 27 `letters`, or as those with the words `scrambled`."""
    data = corpora.read(name)
    if form == "ascii":
        return data.translate(None, bytes(range(128, 256)))[:length]
    letters = codec.text.letters27(data.decode("utf-8", "replace"))[:length]
    return codec.text.scramble_words(letters, seed=0) if form == "scrambled" else letters


def _summary(estimate: codec.Estimate, verify: bool) -> dict[str, Any]:
    if verify and not estimate.verified:
        raise RuntimeError(f"the frame of {estimate.model} does not decode to its input")
    return {
        "rate": estimate.rate,
        "lengths": estimate.curve.lengths,
        "rates": estimate.curve.rates,
        "limit": estimate.limit.value,
    }


def code_sample(source: str, length: int, seed: int, model: str, unit: str) -> dict[str, Any]:
    """The first sample of each source is also decoded."""
    symbols = sources.parse(source).sample(length, seed)
    estimate = codec.entropy(symbols, model=model, alphabet=2, unit=unit, verify=seed == 0)
    return _summary(estimate, seed == 0)


def code_text(name: str, form: str, length: int | None, model: str) -> dict[str, Any]:
    """Only book1 is also decoded, which would double the time of the others."""
    text, verify = text_of(name, form, length), name == BOOK1
    if form == "ascii":
        symbols = np.frombuffer(text, np.uint8)
        return _summary(codec.entropy(symbols, model=model, alphabet=128, verify=verify), verify)
    estimate = codec.entropy(text, model=model, alphabet=LETTERS, verify=verify)
    summary = _summary(estimate, verify)
    if len(text) < 10**7:
        summary["profile"] = codec.text.information_by_position(text, estimate.surprisal)._asdict()
    return summary


def true_rate(source: str, unit: str) -> float:
    return sources.parse(source).entropy_rate(unit)


def henon_blocks(longest_sample: int, longest_block: int) -> dict[str, Any]:
    """H of each block length, by Eq. 5 and Eq. 8, for ever longer starts of one orbit."""
    orbit = sources.Henon().sample(longest_sample, 0)
    decades = np.log10(longest_sample) - 3
    lengths = np.rint(np.geomspace(1000, longest_sample, round(3 * decades) + 1)).astype(int)
    found: dict[str, Any] = {"lengths": lengths}
    for method in ("naive", "eq8"):
        found[method] = [
            estimators.block_entropies(orbit[:length], longest_block, method=method, unit="nats").H
            for length in lengths
        ]
    return found


def text_blocks(name: str, form: str, length: int | None) -> dict[str, Any]:
    """h₁ to h₆ by Eq. 5 and Eq. 8."""
    text = text_of(name, form, length)
    found = {m: estimators.block_entropies(text, 6, method=m).h for m in ("naive", "eq8")}
    return {**found, "length": len(text)}


def match_rates(source: str, length: int) -> dict[str, Any]:
    """Eq. 15 against N. The orbit runs on, so that the end of the data cuts no match short."""
    orbit = sources.parse(source).sample(4 * length, 0)
    lengths = np.unique(np.rint(np.geomspace(10, length, 400)).astype(int))
    return {
        "lengths": lengths,
        "rates": estimators.match_lengths(orbit, unit="nats").rates(lengths),
    }


def forecasts(name: str, length: int | None, model: str, prompt: str, line: str) -> dict[str, Any]:
    """What a model trained on `length` letters writes after `prompt`, and expects along `line`."""
    trained = codec.Model(model, symbols="letters27")
    trained.update(text_of(name, "letters", length))
    return {
        "length": trained.length,
        "greedy": trained.generate(150, prompt=prompt, temperature=0),
        "sampled": trained.generate(150, prompt=prompt, seed=0),
        "expected": [trained.predict(line[:end]).top(10) for end in range(len(line))],
    }
