"""Prints a context set for a new edition in codec/_models/mix/config, tuned on samples.

python -m tools.tune.mix PROSE calgary/book1 silesia/dickens:2000000:1000000

A sample is a corpus or a path, then optionally :OFFSET:LENGTH. The search starts from the latest
context set's level 6, adds the best candidates and drops the worst items. Lower levels drop more,
and higher ones add more. The rates are tuned one at a time, at levels 6 and 9. Samples under a
megabyte favour short contexts and hide what matches gain, so check a context set on whole files
before keeping it.
"""

import argparse

from codec._models.mix.config.context_set import Kind
from codec._models.mix.config.editions import EDITIONS
from codec._models.mix.config.levels import ConfigKey
from tools.tune.mix.candidates import CANDIDATES
from tools.tune.mix.search import Sample, Search

# Each level's time, in contexts.
BUDGETS = (4.0, 5.2, 6.6, 8.0, 9.4, 11.0, 18.0, 30.0, 50.0)


def tuned_levels(search: Search, budgets: list[float], high_level_share: float) -> list[list[str]]:
    items = " ".join(search.context_set.items.split("|")[:6]).split()
    search.report("start", items)
    candidates = dict.fromkeys(
        [*CANDIDATES[search.config_key.kind].split(), *search.context_set.items.split()]
    )
    worths = {item: search.worth(items, item) for item in candidates if item not in ["|", *items]}
    search.grow(items, worths, budgets[5] + 4)
    worths |= dict.fromkeys(search.shrink(items, budgets[5]), 1.0)
    search.tune_rates(items)
    fewer = list(items)
    levels = [search.shrink(fewer, budget) for budget in reversed(budgets[:5])]
    levels = [fewer, *reversed(levels)]
    for search.level in (7, 8, 9):
        taken = len(items)
        if search.level == 8:  # Some gains grow, such as a selector's with more to select.
            search.share = high_level_share
            search.tune_rates(items)
            worths |= {item: 1.0 for item in worths if item[0] in "@="}
        search.grow(items, worths, budgets[search.level - 1])
        levels.append(items[taken:])
    search.tune_rates(items)
    return levels


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.tune.mix", description=__doc__)
    parser.add_argument("kind", choices=[kind.name for kind in CANDIDATES])
    parser.add_argument("samples", nargs="+")
    parser.add_argument("--time", type=float, default=1.0, help="scales the budgets up to level 6")
    parser.add_argument(
        "--high-level-share", type=float, default=1.0, help="of a sample, from level 8 on"
    )
    args = parser.parse_args()
    config_key = ConfigKey(Kind[args.kind], len(EDITIONS) - 1)
    samples = [Sample(config_key, name) for name in args.samples]
    search = Search(config_key, EDITIONS[-1][config_key.kind], samples)
    budgets = [*(args.time * budget for budget in BUDGETS[:6]), *BUDGETS[6:]]
    levels = tuned_levels(search, budgets, args.high_level_share)
    tuned = search.context_set._replace(items=" | ".join(map(" ".join, levels)))
    print(f"{config_key.kind.name}: {tuned!r}")


if __name__ == "__main__":
    main()
