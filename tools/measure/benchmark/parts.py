"""The parts of the benchmark: which contenders meet which inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tools.measure.benchmark import inputs
from tools.measure.benchmark.contenders import (
    LEVELS,
    PAPER_SELECT,
    PEERS,
    ZPAQ,
    Contender,
    level,
    model,
)

PARTS = ("levels", "peers", "models", "instructions", "tar", "corpora")
TREES = {name: model(name) for name in ("select", "superposition", "ctw", "lz78")}
MODELS = TREES | {"bwt": model("bwt"), "mix": LEVELS[6], "ultra": LEVELS[10]}
# Enough to compare builds of one engine, at a sixth of the whole set's cost.
INSTRUCTION_LEVELS = (1, 6, 9)
INSTRUCTION_INPUTS = ("calgary/book2", "languages")


@dataclass(frozen=True)
class Job:
    """If only a peer's size matters, a saved measurement is as good as a new one."""

    contender: Contender
    input: str
    peer_size_only: bool = False

    @property
    def key(self) -> tuple[str, str]:
        return self.contender.name, self.input


def jobs_of(parts: Iterable[str], instruction_sets: Sequence[str]) -> list[Job]:
    """What `parts` need, each job once."""
    builds = [level(number, name) for name in instruction_sets for number in INSTRUCTION_LEVELS]
    larger = inputs.larger_corpora()
    by_part = {
        "levels": _meet(LEVELS.values(), inputs.UNSEEN_SET),
        "peers": _meet(PEERS, inputs.UNSEEN_SET),
        "models": _meet([ZPAQ, PAPER_SELECT], [inputs.TEXT])
        + _meet(MODELS.values(), [inputs.TEXT])
        + _meet(TREES.values(), tuple(inputs.PERIODIC)),
        "instructions": _meet(builds, INSTRUCTION_INPUTS),
        "tar": _meet([LEVELS[6]], [inputs.TAR, *inputs.TAR_MEMBERS]),
        "corpora": _meet([LEVELS[6]], larger) + [Job(ZPAQ, name, True) for name in larger],
    }
    jobs: dict[tuple[str, str], Job] = {}
    for part in sorted(parts, key=PARTS.index):  # So a timed job wins over its size-only twin.
        for job in by_part[part]:
            jobs.setdefault(job.key, job)
    return list(jobs.values())


def _meet(contenders: Iterable[Contender], names: Sequence[str]) -> list[Job]:
    return [Job(contender, name) for contender in contenders for name in names]
