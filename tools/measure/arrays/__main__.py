"""Measures `codec.compress` on real arrays beside specialised codecs, and writes the tables."""

import argparse
import math
import statistics
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

import codec
from tools import corpora
from tools.machine import processor
from tools.measure.arrays.autoregression import Autoregression
from tools.measure.arrays.inputs import HELD_OUT, TUNING, Input
from tools.measure.arrays.peers import peer_sizes
from tools.tables import rewrite, table

PAGE = "docs/measurements/arrays.md"
LEVELS = 1, 2, 3, 6, 7, 8, 9, 10
PROCESSES = (
    Autoregression((0.5,), 2.0),
    Autoregression((0.9,), 4.0),
    Autoregression((0.99,), 10.0),
    Autoregression((1.6, -0.8), 30.0),
    Autoregression((0.5, 0.3, -0.2, 0.0, 0.0, 0.25), 300.0),
)
SAMPLES = 200_000


def geometric_mean(numbers: Iterable[float]) -> float:
    logs = list(map(math.log, numbers))
    return math.exp(sum(logs) / len(logs))


def best_peer(source: Input) -> tuple[str, int]:
    return min(peer_sizes(source).items(), key=lambda entry: entry[1])


def compressed(array: np.ndarray, level: int) -> bytes:
    return codec.compress(array, model=codec.models.Numeric(level=level), threads=1)


def sizes() -> None:
    rows, summary = [], []
    for half, sources in ("held out", HELD_OUT), ("tuning", TUNING):
        ratios = []
        for source in sources:
            array, (peer, size) = source.load(), best_peer(source)
            frame = codec.compress(array)
            if codec.decompress(frame) != array.tobytes():
                raise SystemExit(f"{source.name} did not come back")
            ratios.append((len(frame) / size, len(codec.compress(array.tobytes())) / size))
            form = f"{array.dtype} {'×'.join(map(str, array.shape))}"
            bits = f"{8 * len(frame) / array.size:.2f}"
            if sources is HELD_OUT:
                figures = (f"{ratio:.3f}" for ratio in ratios[-1])
                rows.append([source.name, source.kind, form, source.credit, peer, bits, *figures])
        ours, as_bytes = zip(*ratios, strict=True)
        means = geometric_mean(ours), max(ours), geometric_mean(as_bytes)
        summary.append([f"{half}, {len(sources)} arrays", *(f"{mean:.3f}" for mean in means)])
    header = ["Array", "Kind", "Type and shape", "From", "Best peer", "Bits a value", "Size"]
    rewrite(PAGE, "arrays", table([*header, "As bytes"], rows, left=5))
    header = ["Half", "Size against the best peer", "Worst array", "The same data as bytes"]
    rewrite(PAGE, "summary", table(header, summary))


def timed(work: Any, *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def levels() -> None:
    text, arrays = corpora.read("calgary/book1"), [source.load() for source in HELD_OUT]
    total, rows = sum(array.nbytes for array in arrays), []
    for data in arrays[0][:8], text:  # First calls import the models.
        codec.compress(data, threads=1)
    runs, on_text = {}, []
    for level in LEVELS:
        on_text.append(timed(codec.compress, text, threads=1)[1])
        runs[level] = [timed(compressed, array, level) for array in arrays]
    pace = len(text) / statistics.median(on_text)
    for level, run in runs.items():
        frames, times = zip(*run, strict=True)
        ratios = [len(frame) / best_peer(s)[1] for frame, s in zip(frames, HELD_OUT, strict=True)]
        speeds = [array.nbytes / seconds for array, seconds in zip(arrays, times, strict=True)]
        rows.append([
            level, f"{geometric_mean(ratios):.3f}", f"{max(ratios):.2f}",
            f"{total / sum(times) / 1e6:.1f}", f"{total / sum(times) / pace:.2f}",
            f"{min(speeds) / pace:.2f}",
        ])  # fmt: skip
    header = ["Level", "Size", "Worst", "MB/s"]
    text_table = table([*header, "Speed against text", "Slowest array"], rows)
    rewrite(PAGE, "levels", f"{text_table}\n\n{processor()}.")


def rates() -> None:
    rows = []
    for process in PROCESSES:
        exact, found = process.rate(), codec.entropy(process.sample(SAMPLES)).rate
        name = ", ".join(f"{coefficient:g}" for coefficient in process.coefficients)
        rows.append(
            [
                name,
                f"{process.noise:g}",
                f"{exact:.4f}",
                f"{found:.4f}",
                f"{found / exact - 1:+.2%}",
            ]
        )
    rewrite(PAGE, "rates", table(["Coefficients", "Noise", "Exact", "`entropy`", "Error"], rows))


PARTS = {"sizes": sizes, "levels": levels, "rates": rates}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.measure.arrays", description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="one part; `levels` is the timed one")
    only = parser.parse_args().only
    for name, part in PARTS.items():
        if only in (None, name):
            part()


if __name__ == "__main__":
    main()
