"""Improves a menu on samples: its items by bytes saved for the time spent, then its rates."""

import math
import sys
from pathlib import Path
from typing import Any

from codec._builds.dispatch import instruction_set
from codec._content.statistics import byte_counts
from codec._models.mix import planner, recipes
from codec._models.mix.menus import RATES, ContentKind, Menu
from codec._models.mix.model import model_class
from codec._models.mix.plan import pack_plan
from codec._models.mix.recipes import Recipe, Style
from codec._models.mix.spelling import PLAIN, spelling_for
from tools.corpora import locate

LEAST_GAIN = 0.0003
_RANGES = {"patience": range(5), "overshoot": range(300, 9000)}
# What a scanner costs, in contexts, if not 0.4.
_SCANNING = {"SCAN_FOLLOWERS": 1.4, "SCAN_NAMES": 0.6, "SCAN_LINES": 0.6, "SCAN_RECORDS": 0.6}


class Sample:
    """Data that is coded as one run of `style`, whatever the planner would take it for."""

    def __init__(self, style: Style, name: str) -> None:
        name, *span = name.split(":")
        offset, length = span or ("0", str(1 << 20))
        path = Path(name) if Path(name).exists() else locate(name)
        self.data = path.read_bytes()[int(offset) :][: int(length)]
        runs = planner.Planner(6).runs(self.data)
        run = max(runs, key=lambda run: (run.kind == style.kind, run.length))
        run = run._replace(length=len(self.data), **style._asdict())
        self._rich_run = run
        if style.kind in planner.RESPELT:
            self._rich_run = run._replace(spelling=PLAIN)
            run = run._replace(spelling=spelling_for(byte_counts(self.data)))
        self._run = planner.woven(run, 3)

    def size(self, recipe: Recipe, share: float) -> int:
        """Of the first `share` of the data."""
        base: Any = model_class(instruction_set())

        class Trial(base):
            def _recipe(self, style: Style) -> Recipe:
                return recipe

        data = self.data[: int(share * len(self.data))]
        run = self._rich_run if recipe.level >= recipes.FIRST_RICH_LEVEL else self._run
        plan = pack_plan([run._replace(stretch=min(run.stretch, len(data) // 2))])
        memory = 8 + (len(data) * len(recipe.contexts) * 12 >> 20) << 20
        return len(Trial(1, memory, 256).encode(data, plan))


class Search:
    def __init__(self, style: Style, menu: Menu, samples: list[Sample]) -> None:
        self.style, self.menu, self.samples = style, menu, samples
        self.level, self.share = 6, 1.0
        self._losses: dict[tuple[Recipe, float], float] = {}

    def _recipe(self, items: list[str], menu: Menu | None = None) -> Recipe:
        return recipes.recipe_of(self.style, menu or self.menu, items, self.level)

    def loss(self, items: list[str], menu: Menu | None = None) -> float:
        """The mean logarithm of the sizes, so that a difference is a relative gain."""
        trial = self._recipe(items, menu), self.share
        if trial not in self._losses:
            logs = [math.log(sample.size(*trial)) for sample in self.samples]
            self._losses[trial] = sum(logs) / len(logs)
        return self._losses[trial]

    def cost(self, items: list[str]) -> float:
        """Time in contexts, or infinity if the engine has no room."""
        recipe = self._recipe(items)
        contexts, selectors, matches = map(len, (recipe.contexts, recipe.selectors, recipe.matches))
        if not 0 < contexts <= recipes.MAX_CONTEXTS or selectors > recipes.MAX_SELECTORS:
            return math.inf
        if matches + 2 * (self.style.kind == ContentKind.DNA) > recipes.MAX_MATCHES:
            return math.inf
        scanners = recipes.scanners_for(recipe)
        late = sum(map(recipes.is_late, recipe.selectors))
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
                start = self.menu
                while (menu := self._moved(name, direction)) is not None:
                    if self.loss(items, menu) > self.loss(items) - LEAST_GAIN:
                        break
                    self.menu = menu
                if self.menu != start:
                    break
        self.report("rates", items)

    def _moved(self, name: str, direction: int) -> Menu | None:
        current = self._recipe(["o0"]).menu
        value = getattr(current, name)
        value = value + direction if name == "patience" else float(f"{value * 1.5**direction:.2g}")
        if int(value) not in _RANGES.get(name, range(10, 32000)):
            return None
        change: dict[str, Any] = {name: int(value)}
        if self.level < recipes.FIRST_RICH_LEVEL:
            return self.menu._replace(**change)
        return self.menu._replace(rich_rates=current._replace(**change)[1:8])
