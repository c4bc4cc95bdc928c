import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

import codec
from codec.sources import CoupledSample, Echo
from tools.machine import processor
from tools.measure import coupling
from tools.measure.coupling.cases import COMMON_DRIVERS, COUPLED, LONG_MEMORY, Case
from tools.measure.coupling.peers import CONTENDERS, pyinform_default, pyinform_told
from tools.measure.coupling.signal_tables import confounds, reals
from tools.tables import rewrite, table

PAGE = "docs/measurements/coupling.md"
LONG, SHORT = 100_000, 2000
FIRST_SEED = 1000  # Lower seeds served to develop the method.
SEEDS, SHORT_SEEDS, NULL_PAIRS = 3, 5, 100


def errors() -> str:
    rows, means, covered = [], [], []
    for number, (name, case) in enumerate(COUPLED.items()):
        truth, values = case.source.transfer_entropy(), []
        for seed in range(SEEDS):
            sample = case.source.sample(LONG, FIRST_SEED + SEEDS * number + seed)
            found = codec.transfer_entropy(*sample, surrogates=0, verify=False)
            covered.append(found.low <= truth <= found.high)
            _, *peers = CONTENDERS.values()
            values.append([found.value, *(peer(case, sample) for peer in peers)])
        means.append(np.abs(np.array(values) / truth - 1).mean(axis=0))
        rows.append([name, f"{truth:.4f}", *(f"{error:.1%}" for error in means[-1])])
    rows.append(["**mean**", "", *(f"**{error:.1%}**" for error in np.mean(means, axis=0))])
    note = f"The interval held the true value in {sum(covered)} of {len(covered)} runs."
    return f"{table(['Source', 'Bits', *CONTENDERS], rows)}\n\n{note}"


def nothing() -> str:
    def row(name: str, samples: list[CoupledSample]) -> list[str]:
        defaults = list(CONTENDERS.values())[:3]
        largest = (max(run(Case(Echo(), (1,)), one) for one in samples) for run in defaults)
        return [name, str(len(samples)), *(f"{value:.4f}" for value in largest)]

    forth = (case.source.sample(LONG, FIRST_SEED) for case in COUPLED.values())
    back = [CoupledSample(target, source, given) for source, target, given in forth]
    driven = [
        one.sample(LONG, FIRST_SEED + seed) for one in COMMON_DRIVERS for seed in range(SEEDS)
    ]
    rows = [row("the sources above, backwards", back), row("a common driver, given", driven)]
    return table(["The largest value, in bits", "Runs", *list(CONTENDERS)[:3]], rows)


def short() -> str:
    rows = []
    for number, (name, case) in enumerate(COUPLED.items()):
        truth, seeds = case.source.transfer_entropy(), range(SHORT_SEEDS)
        samples = [case.source.sample(SHORT, FIRST_SEED * (number + 2) + seed) for seed in seeds]
        results = [codec.transfer_entropy(*sample) for sample in samples]
        found = sum((one.p_value or 1) < 0.05 and one.lag in case.lags for one in results)
        ours = np.mean([one.value for one in results])
        told = np.mean([pyinform_told(case, sample) for sample in samples])
        rows.append([name, f"{found} of {SHORT_SEEDS}", *(f"{v:.3f}" for v in (truth, ours, told))])
    return table(["Source", "Found", "True bits", "codec", "PyInform, told"], rows)


def alarms() -> str:
    rows, counts = [], []
    for name, draw in LONG_MEMORY.items():
        raised = 0
        for seed in range(FIRST_SEED, FIRST_SEED + NULL_PAIRS):
            pair = draw(SHORT, 2 * seed), draw(SHORT, 2 * seed + 1)
            found = codec.transfer_entropy(*pair, surrogates=19, seed=seed, verify=False)
            raised += found.p_value == 1 / 20
        counts.append(raised)
        rows.append([name, f"{raised} of {NULL_PAIRS}"])
    share, pairs = sum(counts) / NULL_PAIRS / len(counts), NULL_PAIRS * len(counts)
    rows.append(["**all**", f"**{share:.1%}** ± {(0.05 * 0.95 / pairs) ** 0.5:.1%}"])
    return table(["Two independent copies of", "p ≤ 0.05"], rows)


def _binned_filters(bins: int) -> tuple[Case, CoupledSample]:
    """Smooth signals, which have no exact value and keep the search longest."""
    noise = np.random.default_rng(FIRST_SEED).normal(size=(2, LONG))
    source = lfilter([1], [1, -0.9], noise[0])
    target = lfilter([1], [1, -0.7], 0.4 * np.roll(source, 3) + noise[1])
    first, second = (codec.discretize(values, f"quantiles:{bins}") for values in (source, target))
    return Case(Echo(), (3,), (1, 2)), CoupledSample(np.asarray(first), np.asarray(second))


def _seconds(run: Callable[[], object]) -> float:
    start = time.process_time()
    run()
    return time.process_time() - start


def speed() -> str:
    names = "echo, lag 24", "parity of lags 3, 17", "echo of a slow chain, lag 12"
    inputs = {
        name: (COUPLED[name], COUPLED[name].source.sample(LONG, FIRST_SEED)) for name in names
    }
    inputs |= {f"smooth signals in {bins} bins": _binned_filters(bins) for bins in (4, 8)}
    rows = []
    for name, (case, sample) in inputs.items():
        runs = [partial(run, case, sample) for run in list(CONTENDERS.values())[:3]]
        ours, *peers = (min(_seconds(run) for _ in range(2)) for run in runs)
        tested = _seconds(partial(codec.transfer_entropy, *sample))
        rows.append(
            [
                name,
                f"{ours:.2f} s",
                f"{tested:.1f} s",
                *(f"{float(f'{ours / p:.3g}'):,g}" for p in peers),
            ]
        )
    headings = ["Source", "codec", "with 99 surrogates", "× PyInform", "× infomeasure"]
    return f"{table(headings, rows)}\n\nCPU time on {processor()}."


def recording(path: str) -> str:
    heart, breath = np.loadtxt(path, comments="%", usecols=(0, 1), encoding="utf-8").T
    rows = []
    for bins in 3, 4, 8:
        pair = [np.asarray(codec.discretize(one, f"quantiles:{bins}")) for one in (heart, breath)]
        for name, sample in ("heart → breath", pair), ("breath → heart", pair[::-1]):
            found = codec.transfer_entropy(sample[0], sample[1], surrogates=999)
            counted = pyinform_default(Case(Echo(), (1,)), CoupledSample(*sample))
            value = f"{found.value:.3f} ({found.low:.3f} to {found.high:.3f})"
            rows.append([name, bins, value, found.p_value, f"{counted:.3f}"])
    return table(["Direction", "Bins", "codec", "p, of 999", "PyInform"], rows)


PARTS = {part.__name__: part for part in (errors, nothing, short, alarms, speed, reals, confounds)}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m tools.measure.coupling", description=coupling.__doc__
    )
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--recording", metavar="FILE", help="only this: heart and breath columns")
    args = parser.parse_args()
    if args.recording:
        print(text := recording(args.recording))
        rewrite(PAGE, "recording", text)
        return
    if unknown := set(chosen := args.parts or PARTS) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    for name in chosen:
        print(text := PARTS[name](), end="\n\n", flush=True)
        rewrite(PAGE, name, text)


if __name__ == "__main__":
    main()
