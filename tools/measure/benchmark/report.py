"""The tables of docs/measurements/benchmarks.md."""

from collections.abc import Callable
from pathlib import PurePosixPath

from tools.measure.benchmark import inputs
from tools.measure.benchmark.contenders import LEVELS, PAPER_SELECT, PEERS, ZPAQ, level
from tools.measure.benchmark.inputs import UNSEEN_SET
from tools.measure.benchmark.parts import INSTRUCTION_INPUTS, INSTRUCTION_LEVELS, MODELS, TREES
from tools.measure.benchmark.results import Results, Score
from tools.tables import table

EVERYONE = (*LEVELS.values(), *PEERS)


def summary(results: Results) -> str:
    zpaq = results.score(ZPAQ, UNSEEN_SET)
    scores = {contender.name: results.score(contender, UNSEEN_SET) for contender in EVERYONE}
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
    names = [PurePosixPath(name).stem.split("_")[0] for name in UNSEEN_SET]
    rows = [
        [contender.name, *(cell(results.score(contender, [name])) for name in UNSEEN_SET)]
        for contender in EVERYONE
    ]
    return table(["", *names], rows)


def instruction_sets(results: Results) -> str:
    rows = []
    for number in INSTRUCTION_LEVELS:
        baseline = results.score(level(number, "baseline"), INSTRUCTION_INPUTS)
        cells = []
        for name in _wider_builds(results):
            score = results.score(level(number, name), INSTRUCTION_INPUTS)
            same = [it.digest for it in score.files] == [it.digest for it in baseline.files]
            cells.append(
                f"{score.speed_against(baseline):.2f}×, {'same' if same else '**other**'} bytes"
            )
        rows.append([number, _rounded(baseline.slower_speed), *cells])
    return table(["Level", "baseline, MB/s", *_wider_builds(results)], rows)


def _wider_builds(results: Results) -> list[str]:
    return [name for name in reversed(results.instruction_sets) if name != "baseline"]


def tar(results: Results) -> str:
    whole = results.one(LEVELS[6], inputs.TAR).size
    parts = sum(file.size for file in results.score(LEVELS[6], inputs.TAR_MEMBERS).files)
    header = ["One tar, bytes", "Its files one by one, bytes", "Ratio"]
    return table(header, [[f"{whole:,}", f"{parts:,}", f"{whole / parts:.3f}"]], left=0)


def corpora(results: Results) -> str:
    rows, ratios = [], []
    for name in inputs.larger_corpora():
        ours, zpaq = results.one(LEVELS[6], name), results.one(ZPAQ, name)
        ratios.append(ours.size / zpaq.size)
        sizes = [f"{size:,}" for size in (ours.original, ours.size, zpaq.size)]
        rows.append([name, *sizes, f"{ratios[-1]:.3f}"])
    header = ["File", "Bytes", LEVELS[6].name, ZPAQ.name, "Ratio"]
    return f"The worst ratio is {max(ratios):.3f}.\n\n{table(header, rows)}"


def models(results: Results) -> str:
    paper = results.one(PAPER_SELECT, inputs.TEXT).bits_per_byte
    rows = [[PAPER_SELECT.name, f"{paper:.3f}", "", "", ""]]
    for name, contender in MODELS.items():
        text = results.score(contender, [inputs.TEXT])
        periodic = [results.score(contender, [it]) for it in inputs.PERIODIC if name in TREES]
        slowdown = max((text.speed_against(score) for score in periodic), default=None)
        rows.append(
            [
                name,
                f"{text.files[0].bits_per_byte:.3f}",
                _rounded(text.speed_against(results.score(ZPAQ, [inputs.TEXT]))) + "×",
                "" if slowdown is None else f"{slowdown:.1f}",
                f"{text.megabytes_of_memory:.0f}",
            ]
        )
    return table(["Model", "Bits a byte", "Speed against zpaq", "Time if periodic", "MB"], rows)


def setting(results: Results) -> str:
    return "; ".join(f"{name}: {value}" for name, value in results.setting.items()) + "."


def _rounded(value: float) -> str:
    """About as many digits as a timing can be trusted to."""
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


# By the names of their markers in the page.
TABLES: dict[str, Callable[[Results], str]] = {
    "summary": summary,
    "file-sizes": file_sizes,
    "file-speeds": file_speeds,
    "corpora": corpora,
    "tar": tar,
    "instruction-sets": instruction_sets,
    "models": models,
    "setting": setting,
}
