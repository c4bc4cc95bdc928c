"""The tables of docs/benchmarks.md."""

from collections.abc import Callable
from pathlib import PurePosixPath

from tools.benchmark import inputs, targets
from tools.benchmark.contenders import LEVELS, PEERS, ZPAQ, level
from tools.benchmark.parts import INSTRUCTION_INPUTS, INSTRUCTION_LEVELS
from tools.benchmark.results import Results, Score
from tools.corpora import BENCHMARK_SET
from tools.tables import table

EVERYONE = (*LEVELS.values(), *PEERS)


def summary(results: Results) -> str:
    zpaq = results.score(ZPAQ, BENCHMARK_SET)
    scores = {contender.name: results.score(contender, BENCHMARK_SET) for contender in EVERYONE}
    header = ["", "Size against zpaq", "Speed against zpaq", "Compress, MB/s", "Decompress, MB/s"]
    rows = [
        [
            name,
            f"{score.size_against(zpaq):.3f}",
            _rounded(score.speed_against(zpaq)) + "×",
            _rounded(score.compress_speed),
            _rounded(score.decompress_speed),
            f"{score.megabytes_of_memory:.0f}",
        ]
        for name, score in scores.items()
    ]
    runs = {file.run for score in scores.values() for file in score.files}
    caveat = f"\n\nThese rows come from {len(runs)} separate runs." if len(runs) > 1 else ""
    return table([*header, "Peak memory, MB"], rows) + caveat


def file_sizes(results: Results) -> str:
    return _per_file(results, lambda score: f"{score.files[0].bits_per_byte:.3f}")


def file_speeds(results: Results) -> str:
    return _per_file(results, lambda score: _rounded(score.slower_speed))


def _per_file(results: Results, cell: Callable[[Score], str]) -> str:
    names = [PurePosixPath(name).stem.split("_")[0] for name in BENCHMARK_SET]
    rows = [
        [contender.name, *(cell(results.score(contender, [name])) for name in BENCHMARK_SET)]
        for contender in EVERYONE
    ]
    return table(["", *names], rows)


def instruction_sets(results: Results) -> str:
    rows = []
    for number in INSTRUCTION_LEVELS:
        best = results.score(level(number), INSTRUCTION_INPUTS)
        for position, name in enumerate(results.instruction_sets):
            score = results.score(level(number, name), INSTRUCTION_INPUTS) if position else best
            share = score.speed_against(best)
            shown = (
                targets.at_least(share, targets.AVX2_SHARE) if name == "avx2" else f"{share:.2f}"
            )
            same = [file.digest for file in score.files] == [file.digest for file in best.files]
            rows.append(
                [number, name, _rounded(score.slower_speed), shown, "yes" if same else "**no**"]
            )
    header = ["Level", "Instruction set", "MB/s", "Speed against the first", "Same bytes"]
    return table(header, rows, left=2)


def tar(results: Results) -> str:
    whole = results.one(LEVELS[6], inputs.TAR).size
    parts = sum(file.size for file in results.score(LEVELS[6], inputs.TAR_MEMBERS).files)
    header = ["One tar, bytes", "Its files one by one, bytes", "Ratio"]
    return table(header, [[f"{whole:,}", f"{parts:,}", f"{whole / parts:.3f}"]], left=0)


def corpora(results: Results) -> str:
    rows, ratios = [], []
    for name in inputs.larger_corpora():
        ours, zpaq = results.one(LEVELS[9], name), results.one(ZPAQ, name)
        ratios.append(ours.size / zpaq.size)
        sizes = [f"{size:,}" for size in (ours.original, ours.size, zpaq.size)]
        rows.append([name, *sizes, f"{ratios[-1]:.3f}"])
    worst = targets.at_most(max(ratios), targets.WORST_AGAINST_ZPAQ)
    header = ["File", "Bytes", LEVELS[9].name, ZPAQ.name, "Ratio"]
    return f"The worst ratio is {worst}.\n\n{table(header, rows)}"


def setting(results: Results) -> str:
    return "; ".join(f"{name}: {value}" for name, value in results.setting.items()) + "."


def _rounded(value: float) -> str:
    """About as many digits as a timing can be trusted to."""
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


# By the names of their markers in the page.
TABLES: dict[str, Callable[[Results], str]] = {
    "summary": summary,
    "level-targets": targets.level_targets,
    "file-sizes": file_sizes,
    "file-speeds": file_speeds,
    "corpora": corpora,
    "tar": tar,
    "instruction-sets": instruction_sets,
    "model-targets": targets.model_targets,
    "setting": setting,
}
