"""The targets that the compressor is held to, each beside what was measured."""

from itertools import pairwise

from tools.benchmark import inputs
from tools.benchmark.contenders import KANZI_7, LEVELS, PAPER_SELECT, PPMD, ZPAQ, Contender
from tools.benchmark.parts import MODELS
from tools.benchmark.results import Results
from tools.corpora import BENCHMARK_SET
from tools.tables import table

# Level: size against a peer, speed against a peer, MB of memory.
LEVEL_TARGETS: dict[int, tuple[Contender, float, Contender, float, int]] = {
    1: (KANZI_7, 1, PPMD, 1, 64),
    6: (ZPAQ, 1, ZPAQ, 8, 256),
    9: (ZPAQ, 0.9, ZPAQ, 1.5, 1500),
}
LEVEL_9_TEXT_BITS = 1.99
# Model: bits a byte on book1, speed against zpaq.
MODEL_TARGETS = {
    "select": (2.52, 2),
    "superposition": (2.42, 2),
    "ctw": (2.25, 2),
    "lz78": (4.2, 30),
    "mix": (2.12, 4),
}
PAPER_BITS, PAPER_TOLERANCE = 2.46, 0.02
PERIODIC_SLOWDOWN = 10
AVX2_SHARE = 0.75
WORST_AGAINST_ZPAQ = 1.05


def at_most(value: float, limit: float, digits: int = 3) -> str:
    return judged(f"{value:.{digits}f}", f"≤ {limit:g}", value <= limit)


def at_least(value: float, limit: float, digits: int = 2) -> str:
    return judged(f"{value:.{digits}f}", f"≥ {limit:g}", value >= limit)


def judged(shown: str, target: str, met: bool) -> str:
    return f"{shown} ({target}: {'met' if met else '**missed**'})"


def level_targets(results: Results) -> str:
    scores = {number: results.score(level, BENCHMARK_SET) for number, level in LEVELS.items()}
    rows: list[tuple[object, str, str]] = []
    for number, (size_peer, size, speed_peer, speed, memory) in LEVEL_TARGETS.items():
        ours = scores[number]
        size_ratio = ours.size_against(results.score(size_peer, BENCHMARK_SET))
        speed_ratio = ours.speed_against(results.score(speed_peer, BENCHMARK_SET))
        rows += [
            (number, f"Size against {size_peer.name}", at_most(size_ratio, size)),
            (number, f"Speed against {speed_peer.name}", at_least(speed_ratio, speed)),
            (number, "Peak memory, MB", at_most(ours.megabytes_of_memory, memory, 0)),
        ]
    text_bits = results.one(LEVELS[9], inputs.TEXT).bits_per_byte
    rows.append((9, "book1, bits a byte", at_most(text_bits, LEVEL_9_TEXT_BITS)))
    steps = list(pairwise(scores.values()))
    smaller = sum(higher.size_against(lower) < 1 for lower, higher in steps)
    slower = sum(higher.slower_speed < lower.slower_speed for lower, higher in steps)
    rows += [
        ("2 to 9", "Levels smaller than the one before", at_least(smaller, len(steps), 0)),
        ("2 to 9", "Levels slower than the one before", at_least(slower, len(steps), 0)),
    ]
    return table(["Level", "Measure", "Result (target)"], rows, left=3)


def model_targets(results: Results) -> str:
    paper = results.one(PAPER_SELECT, inputs.TEXT).bits_per_byte
    near = abs(paper - PAPER_BITS) <= PAPER_TOLERANCE
    verdict = judged(f"{paper:.3f}", f"{PAPER_BITS} ± {PAPER_TOLERANCE}", near)
    rows = [[PAPER_SELECT.name, verdict, "", "", "", ""]]
    for name, (bits, speed) in MODEL_TARGETS.items():
        text = results.score(MODELS[name], [inputs.TEXT])
        periodic = [results.score(MODELS[name], [made]) for made in inputs.PERIODIC]
        slowdown = max(1 / score.speed_against(text) for score in periodic)
        rows.append(
            [
                name,
                at_most(text.files[0].bits_per_byte, bits),
                f"{text.compress_speed:.2f}, {text.decompress_speed:.2f}",
                at_least(text.speed_against(results.score(ZPAQ, [inputs.TEXT])), speed, 1),
                at_most(slowdown, PERIODIC_SLOWDOWN, 1),
                f"{text.megabytes_of_memory:.0f}",
            ]
        )
    header = [
        "Model",
        "Bits a byte",
        "MB/s in, out",
        "Speed against zpaq",
        "Time if periodic",
        "MB",
    ]
    return table(header, rows)
