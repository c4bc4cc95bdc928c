"""Prints a menu for codec/_models/mix/menus.py, tuned on samples of one kind of data.

python -m tools.tune_mix PROSE calgary/book1 silesia/dickens:2000000:1000000

A sample is a corpus or a path, then optionally :OFFSET:LENGTH. Items are added greedily by bytes
saved per unit of time. Gains mostly shrink as items are added, so only the leaders are measured
again in each round. The rates are tuned one at a time, at the default level.
"""

import argparse
import math
import sys
from pathlib import Path

from codec._models.mix import planner, recipes
from codec._models.mix.content import classify
from codec._models.mix.dispatch import engine_class, instruction_set
from codec._models.mix.menus import MENUS, Kind, Menu
from codec._models.mix.model import sizes_for
from codec._models.mix.spelling import PLAIN, spelling_for, spelling_tables
from codec._models.mix.survey import byte_counts, convert_calls
from tools.corpora import locate
from tools.tune_mix.candidates import CANDIDATES

# Each level's time, in contexts.
BUDGETS = (3.3, 4.5, 5.7, 7.0, 8.4, 10.0, 15.0, 23.0, 42.0)
LEAST_GAIN = 0.0003
RESPELT = planner.RESPELT | {Kind.DNA, Kind.FEW}


class Sample:
    def __init__(self, kind: Kind, name: str) -> None:
        name, *span = name.split(":")
        offset, length = span or ("0", str(1 << 20))
        path = Path(name) if Path(name).exists() else locate(name)
        data = bytearray(path.read_bytes()[int(offset) :][: int(length)])
        content = classify(bytes(data[len(data) // 2 :][: 1 << 14]))
        defaults = {Kind.SYMBOLS: 2, Kind.LOG: ord(" ")}
        self.parameter = content.parameter if content.kind == kind else defaults.get(kind, 0)
        if kind == Kind.X86:
            convert_calls(data, 0, len(data), 0, True)
        self.data = bytes(data)
        self.spelling = spelling_for(byte_counts(self.data)) if kind in RESPELT else PLAIN

    def size(self, recipe: recipes.Recipe) -> int:
        memory = 2 + (len(self.data) * len(recipe.contexts) * 24 >> 20) << 20
        engine = engine_class(instruction_set())(256, sizes_for(memory, 1))
        tables = recipes.recipe_tables(recipe)
        bank = engine.new_bank(tables)
        engine.switch(tables, bank, spelling_tables(self.spelling), self.parameter)
        return len(engine.encode(self.data))


class Tuner:
    def __init__(self, kind: Kind, samples: list[Sample]) -> None:
        self.kind, self.samples, self.menu = kind, samples, MENUS[kind]

    def loss(self, items: list[str], menu: Menu | None = None) -> float:
        """The mean logarithm of the sizes, so that a difference is a relative gain."""
        recipe = recipes.recipe_of(self.kind, menu or self.menu, items, rich=False)
        return sum(math.log(sample.size(recipe)) for sample in self.samples) / len(self.samples)

    def cost(self, items: list[str]) -> float:
        """Time in contexts, or infinity if the engine has no room."""
        recipe = recipes.recipe_of(self.kind, self.menu, items, rich=False)
        contexts, selectors, matches = map(len, (recipe.contexts, recipe.selectors, recipe.matches))
        if contexts > recipes.MAX_CONTEXTS or selectors > recipes.MAX_SELECTORS:
            return math.inf
        if matches > recipes.MAX_MATCHES:
            return math.inf
        scanners = recipes.recipe_tables(recipe)["scanners"].bit_count()
        return contexts + 1.2 * matches + selectors * (0.45 + 0.04 * contexts) + 0.3 * scanners

    def grow(self, items: list[str], worth: dict[str, float], budget: float) -> None:
        """Adds to `items` up to `budget`. `worth` has each candidate's last gain per cost."""
        loss = self.loss(items)
        while worth and self.cost(items) < budget - 0.5:
            losses: dict[str, float] = {}
            while (best := max(worth, key=worth.__getitem__)) not in losses:
                extra = self.cost([*items, best]) - self.cost(items)
                losses[best] = self.loss([*items, best]) if extra < math.inf else loss
                worth[best] = (loss - losses[best]) / extra
            if worth.pop(best) < LEAST_GAIN:
                return
            items.append(best)
            loss = losses[best]
            print(f"{best:28} {self.cost(items):5.1f} {math.exp(loss):9.0f}", file=sys.stderr)

    def tune_rates(self, items: list[str]) -> None:
        loss = self.loss(items)
        for name in Menu._fields[1:-1]:
            for direction in (1, -1):
                start = loss
                while (menu := self._moved(name, direction)) is not None:
                    if (tried := self.loss(items, menu)) > loss - LEAST_GAIN:
                        break
                    self.menu, loss = menu, tried
                if loss < start:
                    break
        print(f"{self.menu[1:]} {math.exp(loss):9.0f}", file=sys.stderr)

    def _moved(self, name: str, direction: int) -> Menu | None:
        value = getattr(self.menu, name)
        if name == "patience":
            value, low, high = value + direction, 0, 4
        else:
            value, low, high = int(float(f"{value * 1.6**direction:.2g}")), 10, 64000
        return self.menu._replace(**{name: value}) if low <= value <= high else None


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.tune_mix", description=__doc__)
    parser.add_argument("kind", choices=[kind.name for kind in Kind])
    parser.add_argument("samples", nargs="+")
    parser.add_argument("--start", default="o2", help="items that every level has")
    parser.add_argument("--time", type=float, default=1.0, help="scales each level's budget")
    args = parser.parse_args()
    kind = Kind[args.kind]
    tuner = Tuner(kind, [Sample(kind, name) for name in args.samples])
    items: list[str] = args.start.split()
    worth = {item: math.inf for item in CANDIDATES[kind].split() if item not in items}
    levels: list[str] = []
    for level, budget in enumerate(BUDGETS, 1):
        taken = len(items) if levels else 0
        if level in (5, 7):  # Some gains grow, such as a selector's with more to select.
            worth = dict.fromkeys(worth, math.inf)
        tuner.grow(items, worth, budget * args.time)
        levels.append(" ".join(items[taken:]))
        if level in (3, 6):
            tuner.tune_rates(items)
    print(f"Kind.{kind.name}: {tuner.menu._replace(items=' | '.join(levels))!r},")


if __name__ == "__main__":
    main()
