import argparse
import itertools
import time
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import numpy as np

import codec
from codec._estimation.groups.by_tree import GroupRates
from codec._estimation.groups.comparison import t_test
from codec._estimation.groups.rates import group_rates
from codec._symbols.symbols import to_symbols
from tools.machine import processor
from tools.measure import questions
from tools.measure.questions import chains, networks
from tools.measure.questions.neurons import NEURONS, direct_method
from tools.measure.questions.peers import pcmci
from tools.tables import rewrite, table

PAGE = "docs/measurements/questions.md"
FIRST_SEED = 1000  # Lower seeds served to develop the methods.
LENGTH, NETWORKS, NULL_NETWORKS = 3000, 8, 20
SUBJECTS, GROUPS, SHORT, LONG = 20, 6, 400, 1500
TRIALS, BINS, RESPONSES = 10, 500, 40
TREES = 50

Found = TypeVar("Found")


def _timed(run: Callable[[], Found]) -> tuple[Found, float]:
    start = time.process_time()
    return run(), time.process_time() - start


def _ours(values: np.ndarray) -> networks.Links:
    edges = codec.network(dict(enumerate(values.T)), threads=1).edges
    return {pair: found.lag or 0 for pair, found in edges.items()}


def _network_table(channels: int, seeds: int, kinds: Iterable[str]) -> str:
    rows, spoilt = [], np.zeros(2, int)
    for kind in kinds:
        tallies = np.zeros((2, 3))  # For each method: links right, links found or true, seconds.
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            values, truth = networks.sample(kind, channels, LENGTH, seed)
            for place, method in enumerate((_ours, pcmci)):
                found, seconds = _timed(partial(method, values))
                tallies[place] += (
                    len(found.items() & truth.items()),
                    len(found) + len(truth),
                    seconds,
                )
                spoilt[place] += bool(found.keys() - truth.keys())
        scores = (f"{2 * right / both:.2f}" for right, both, _ in tallies)
        rows.append([kind, *scores, *(f"{seconds / seeds:.1f} s" for seconds in tallies[:, 2])])
    runs = seeds * len(rows)
    rows.append(["**runs with any false link**", *(f"{n} of {runs}" for n in spoilt), "", ""])
    headings = ["Network", "F1, codec", "F1, PCMCI", "Time, codec", "Time, PCMCI"]
    return f"{table(headings, rows)}\n\nCPU time on {processor()}."


def small() -> str:
    return _network_table(8, NETWORKS, networks.RULES)


def large() -> str:
    return _network_table(32, 1, ["linear", "linear, weak, heavy tails", "spikes"])


def unlinked() -> str:
    seeds = range(FIRST_SEED, FIRST_SEED + NULL_NETWORKS)
    samples = (
        networks.sample(k, 8, LENGTH, s, linked=False) for k in networks.RULES for s in seeds
    )
    alarms = [bool(_ours(sample.values)) for sample in samples]
    return f"Of {len(alarms)} networks of 8 unconnected channels, {sum(alarms)} had any link."


def _group(draw: chains.Draw, length: int, random: np.random.Generator) -> tuple[GroupRates, ...]:
    """Its rates as `compare` finds them, and as plain code lengths."""
    recordings = [to_symbols(draw(length, random)) for _ in range(SUBJECTS)]
    estimates = codec.entropies(recordings, verify=False, threads=1)
    plain = GroupRates(np.array([estimate.ideal_rate for estimate in estimates]), 0.0, "")
    return group_rates(recordings, estimates), plain


def groups() -> str:
    random = np.random.default_rng(FIRST_SEED)
    drawn = {
        (name, length): [_group(draw, length, random) for _ in range(GROUPS)]
        for name, draw in chains.EQUAL.items()
        for length in (SHORT, LONG)
    }

    def alarms(
        first: list[tuple[GroupRates, ...]], second: list[tuple[GroupRates, ...]]
    ) -> list[float]:
        pairs = list(itertools.product(first, second))
        tests = ([t_test(a[way], b[way], False).p_value < 0.05 for a, b in pairs] for way in (0, 1))
        return [float(np.mean(each)) for each in tests]

    rows, shares = [], []
    for key, own in drawn.items():
        others = [group for other, theirs in drawn.items() if other != key for group in theirs]
        error = np.mean([group.rates.mean() for group, _ in own]) - chains.RATE
        shares.append(alarms(own, others))
        rows.append([key[0], f"{key[1]:,}", f"{error:+.4f}", *(f"{it:.1%}" for it in shares[-1])])
    rows.append(["**all**", "", "", *(f"**{it:.1%}**" for it in np.mean(shares, axis=0))])
    higher = partial(chains.coin, bits=chains.RATE + 0.025)
    coins = [_group(higher, LONG, random) for _ in range(GROUPS)]
    note = (
        f"Coins whose rate is 0.025 bits higher were told from even processes in "
        f"{alarms(coins, drawn['even process', LONG])[0]:.0%} of tests, at {LONG:,} symbols."
    )
    headings = ["Group", "Symbols", "Mean error, bits", "False alarms", "by `ideal_rate`"]
    return f"{table(headings, rows)}\n\n{note}"


def stimulus() -> str:
    random, rows, errors, covered = np.random.default_rng(FIRST_SEED), [], [], []
    peers = [(word, correction) for correction in ("Miller", "extrapolated") for word in (1, 3)]
    for name, neuron in NEURONS.items():
        truth, values = neuron.information(random), []
        for _ in range(RESPONSES):
            spikes, _ = neuron.respond(neuron.drive(BINS, random), TRIALS, random)
            found = codec.stimulus_information(spikes)
            covered.append(found.low <= truth <= found.high)
            values.append([found.value, *(direct_method(spikes, *peer) for peer in peers)])
        shares = np.array(values) / truth - 1
        errors.append(np.abs(shares).mean(axis=0))
        bias = f"{shares[:, 0].mean():+.1%}"
        rows.append([name, f"{truth:.3f}", bias, *(f"{error:.1%}" for error in errors[-1])])
    rows.append(["**mean**", "", "", *(f"**{error:.1%}**" for error in np.mean(errors, axis=0))])
    headings = ["Neuron", "Bits", "codec's bias", "codec", *(f"{c}, {w}" for w, c in peers)]
    note = f"The interval held the true value in {sum(covered)} of {len(covered)} runs."
    return f"{table(headings, rows)}\n\n{note}"


def trees() -> str:
    random, rows = np.random.default_rng(FIRST_SEED), []
    for size, splits in (2, 3), (2, 6), (3, 3), (4, 3):
        truths = [chains.random_tree(size, splits, random) for _ in range(TREES)]
        found = (codec.context_tree(chains.sample_tree(tree, 10_000, random)) for tree in truths)
        right = sum(set(a.contexts) == set(b) for a, b in zip(found, truths, strict=True))
        rows.append([size, len(truths[0]), f"{right} of {TREES}"])
    return table(["Alphabet", "Contexts", "Exactly the true tree"], rows)


PARTS = {part.__name__: part for part in (small, large, unlinked, groups, stimulus, trees)}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m tools.measure.questions", description=questions.__doc__
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    if unknown := set(chosen := parser.parse_args().parts or PARTS) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    warnings.simplefilter("ignore", UserWarning)
    for name in chosen:
        print(text := PARTS[name](), end="\n\n", flush=True)
        rewrite(PAGE, name, text)


if __name__ == "__main__":
    main()
