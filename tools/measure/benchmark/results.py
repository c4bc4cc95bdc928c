"""Measurements, the file that keeps them, and the ratios between them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import geometric_mean
from typing import Self

from codec._util.files import atomic_write
from tools.measure.benchmark.contenders import Contender


@dataclass(frozen=True)
class Measurement:
    """A checked round trip. Sizes are in bytes, and `run` is when the benchmark was started."""

    original: int
    size: int
    digest: str
    compress_seconds: float
    decompress_seconds: float
    memory: int
    run: str

    @property
    def bits_per_byte(self) -> float:
        return 8 * self.size / self.original


@dataclass(frozen=True)
class Score:
    """One contender's measurements on a list of inputs."""

    files: tuple[Measurement, ...]

    @property
    def compress_speed(self) -> float:
        """MB/s over all the inputs together."""
        return self._megabytes() / sum(file.compress_seconds for file in self.files)

    @property
    def decompress_speed(self) -> float:
        return self._megabytes() / sum(file.decompress_seconds for file in self.files)

    @property
    def slower_speed(self) -> float:
        return min(self.compress_speed, self.decompress_speed)

    @property
    def megabytes_of_memory(self) -> float:
        return max(file.memory for file in self.files) / 1e6

    def size_against(self, peer: Self) -> float:
        pairs = zip(self.files, peer.files, strict=True)
        return geometric_mean(ours.size / theirs.size for ours, theirs in pairs)

    def speed_against(self, peer: Self) -> float:
        """The ratio of speeds, each in its slower direction."""
        return self.slower_speed / peer.slower_speed

    def _megabytes(self) -> float:
        return sum(file.original for file in self.files) / 1e6


class NotMeasuredError(LookupError):
    """A table needs a measurement that no run has made."""


@dataclass
class Results:
    """`measurements` is keyed by contender and input; `setting` describes machine and versions."""

    setting: dict[str, str] = field(default_factory=dict)
    instruction_sets: list[str] = field(default_factory=list)
    measurements: dict[tuple[str, str], Measurement] = field(default_factory=dict)

    def one(self, contender: Contender, name: str) -> Measurement:
        if (contender.name, name) not in self.measurements:
            raise NotMeasuredError(f"{contender.name} has not been measured on {name}")
        return self.measurements[contender.name, name]

    def score(self, contender: Contender, names: Sequence[str]) -> Score:
        return Score(tuple(self.one(contender, name) for name in names))

    @classmethod
    def load(cls, path: Path) -> Self:
        if not path.exists():
            return cls()
        saved = json.loads(path.read_text(encoding="utf-8"))
        measurements = {
            (row.pop("contender"), row.pop("input")): Measurement(**row)
            for row in saved.pop("measurements")
        }
        return cls(**saved, measurements=measurements)

    def save(self, path: Path) -> None:
        """JSON with one measurement a line, so that a new run makes a readable diff."""
        rows = ",\n".join(
            json.dumps({"contender": contender, "input": name, **asdict(measurement)})
            for (contender, name), measurement in sorted(self.measurements.items())
        )
        text = (
            f'{{"setting": {json.dumps(self.setting)},\n'
            f'"instruction_sets": {json.dumps(self.instruction_sets)},\n'
            f'"measurements": [\n{rows}\n]}}\n'
        )
        with atomic_write(path) as file:
            file.write(text.encode())
