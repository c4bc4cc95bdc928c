"""Tunes a context set on samples: its items by bytes saved for the time, then its rates."""

import math
import sys
from pathlib import Path
from typing import Any

from codec._builds.dispatch import instruction_set
from codec._content.statistics import byte_counts
from codec._models.mix import planner
from codec._models.mix.binarisation import HALVES, binarisation_for
from codec._models.mix.config import levels
from codec._models.mix.config.context_set import RATES, ContextSet, Kind
from codec._models.mix.config.levels import Config, ConfigKey
from codec._models.mix.model import model_class
from codec._models.mix.plan import pack_plan
from tools.corpora import locate

LEAST_GAIN = 0.0003
_RANGES = {"rate_table": range(5), "overshoot": range(300, 9000)}
# What a scanner costs, in contexts, if not 0.4.
_SCANNING = {"SCAN_FOLLOWERS": 1.4, "SCAN_NAMES": 0.6, "SCAN_LINES": 0.6, "SCAN_RECORDS": 0.6}


class Sample:
    """Data that is coded as one run of `config_key`, whatever the planner would take it for."""

    def __init__(self, config_key: ConfigKey, name: str) -> None:
        name, *span = name.split(":")
        offset, length = span or ("0", str(1 << 20))
        path = Path(name) if Path(name).exists() else locate(name)
        self.data = path.read_bytes()[int(offset) :][: int(length)]
        runs = planner.Planner(6).runs(self.data)
        run = max(runs, key=lambda run: (run.kind == config_key.kind, run.length))
        run = run._replace(length=len(self.data), **config_key._asdict())
        self._high_level_run = run
        if config_key.kind in planner.ADAPTED_KINDS:
            self._high_level_run = run._replace(binarisation=HALVES)
            run = run._replace(binarisation=binarisation_for(byte_counts(self.data)))
        self._run = planner.interleaved(run, 3)

    def size(self, config: Config, share: float) -> int:
        """Of the first `share` of the data."""
        base: Any = model_class(instruction_set())

        class Trial(base):
            def _config(self, config_key: ConfigKey) -> Config:
                return config

        data = self.data[: int(share * len(self.data))]
        run = self._high_level_run if config.level >= levels.FIRST_HIGH_LEVEL else self._run
        plan = pack_plan([run._replace(slice_length=min(run.slice_length, len(data) // 2))])
        memory = 8 + (len(data) * len(config.contexts) * 12 >> 20) << 20
        return len(Trial(1, memory, 256).encode(data, plan))


class Search:
    def __init__(
        self, config_key: ConfigKey, context_set: ContextSet, samples: list[Sample]
    ) -> None:
        self.config_key, self.context_set, self.samples = config_key, context_set, samples
        self.level, self.share = 6, 1.0
        self._losses: dict[tuple[Config, float], float] = {}

    def _config(self, items: list[str], context_set: ContextSet | None = None) -> Config:
        return levels.config_of(self.config_key, context_set or self.context_set, items, self.level)

    def loss(self, items: list[str], context_set: ContextSet | None = None) -> float:
        """The mean logarithm of the sizes, so that a difference is a relative gain."""
        trial = self._config(items, context_set), self.share
        if trial not in self._losses:
            logs = [math.log(sample.size(*trial)) for sample in self.samples]
            self._losses[trial] = sum(logs) / len(logs)
        return self._losses[trial]

    def cost(self, items: list[str]) -> float:
        """Time in contexts, or infinity if the engine has no room."""
        config = self._config(items)
        contexts, selectors, matches = map(len, (config.contexts, config.selectors, config.matches))
        if not 0 < contexts <= levels.MAX_CONTEXTS or selectors > levels.MAX_SELECTORS:
            return math.inf
        if matches + 2 * (self.config_key.kind == Kind.DNA) > levels.MAX_MATCHES:
            return math.inf
        scanners = levels.scanners_for(config)
        late = sum(map(levels.is_late, config.selectors))
        time = contexts + 0.45 * selectors + 0.25 * late + 0.3 * bool(late) + 2.2 * matches - 0.6
        time += 0.6 * ((contexts + matches - 1) // 8) + 0.8 * (matches > 1 or contexts > 15)
        return time + sum(_SCANNING.get(name, 0.4) for name in scanners)

    def report(self, action: str, items: list[str]) -> None:
        size = math.exp(self.loss(items))
        print(f"{self.level} {action:28} {self.cost(items):5.1f} {size:9.0f}", file=sys.stderr)

    def worth(self, items: list[str], item: str) -> float:
        """The gain for each unit of time of adding `item`."""
        extra = self.cost([*items, item]) - self.cost(items)
        return (self.loss(items) - self.loss([*items, item])) / extra if extra < math.inf else 0

    def grow(self, items: list[str], worths: dict[str, float], budget: float) -> None:
        """Adds to `items` up to `budget`. Gains mostly shrink, so only leaders are measured again.

        `worths` has each candidate's last worth.
        """
        while worths and self.cost(items) < budget - 0.5:
            fresh: list[str] = []
            while (best := max(worths, key=worths.__getitem__)) not in fresh:
                if fresh and max(map(worths.__getitem__, fresh)) > 0.7 * worths[best]:
                    best = max(fresh, key=worths.__getitem__)
                    break
                worths[best] = self.worth(items, best)
                fresh.append(best)
            if worths.pop(best) < LEAST_GAIN / 4:
                continue
            items.append(best)
            self.report(f"+ {best}", items)

    def shrink(self, items: list[str], budget: float) -> list[str]:
        """Takes the least useful from `items` down to `budget`, and returns them, last out first.

        The first match stays: samples are too short to show what it gains on long files.
        """
        kept = [item for item in items if item[0] == "="][:1]
        dropped: list[str] = []
        while self.cost(items) > budget + 0.5:
            rests = {item: [each for each in items if each != item] for item in items}
            spare = [
                item for item in items if item not in kept and self.cost(rests[item]) < math.inf
            ]
            dropped.insert(0, min(spare, key=lambda item: self.worth(rests[item], item)))
            items.remove(dropped[0])
            self.report(f"- {dropped[0]}", items)
        return dropped

    def tune_rates(self, items: list[str]) -> None:
        for name in RATES:
            for direction in (-1, 1):
                start = self.context_set
                while (context_set := self._moved(name, direction)) is not None:
                    if self.loss(items, context_set) > self.loss(items) - LEAST_GAIN:
                        break
                    self.context_set = context_set
                if self.context_set != start:
                    break
        self.report("rates", items)

    def _moved(self, name: str, direction: int) -> ContextSet | None:
        current = self._config(["o0"]).context_set
        value = getattr(current, name)
        value = (
            value + direction if name == "rate_table" else float(f"{value * 1.5**direction:.2g}")
        )
        if int(value) not in _RANGES.get(name, range(10, 32000)):
            return None
        change: dict[str, Any] = {name: int(value)}
        if self.level < levels.FIRST_HIGH_LEVEL:
            return self.context_set._replace(**change)
        return self.context_set._replace(high_level_rates=current._replace(**change)[1:8])
