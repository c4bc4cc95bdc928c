"""Recipes: which contexts and rates the engine uses, for each level and kind of data."""

import zlib
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

from codec._models.mix.terms import NUMBERED, terms_of


class Kind(IntEnum):
    """A recipe's number in a plan."""

    GENERAL = 0
    SYMBOLS = 1
    PROSE = 2
    SCRIPT = 3
    MARKUP = 4
    LOG = 5
    TABLE = 6
    BINARY = 7
    RECORDS = 8
    NUMBERS = 9
    X86 = 10
    DNA = 11
    NOISE = 12
    FEW = 13
    NUMBERED = 14


class Recipe(NamedTuple):
    contexts: tuple[str, ...]
    selectors: tuple[str, ...]
    matches: tuple[int, ...] = (11,)
    respelt: bool = False
    numbered: bool = False
    linear_count: int = 40
    count_rates: tuple[int, ...] = (21841, 13107, 9362, 6554, 4096, 2600, 1500, 800)
    count_odds: tuple[int, ...] = (256, 256, 256, 170, 100, 50, 25, 0)
    count_trust: tuple[int, ...] = (0, *[32767] * 7)
    count_slopes: tuple[int, ...] = (0, *[8000] * 7)
    first_weight: int = 21000
    weight_rate: int = 4000
    shared_rate: int = 4000
    bias_rate: int = 600
    boost: int = 768
    boost_steps: int = 200


@cache
def recipe_for(level: int, kind: Kind) -> Recipe:
    contexts = "o2 o4 word o3 word+word1 o6 o1 o5 word+word2 o0 o8 b23"
    if kind == Kind.FEW:
        contexts = "o2 o4 o3 o6 o1 o5 o8 o0 o8+older4 b23 o8+older8"
    if kind == Kind.SYMBOLS:
        contexts = "symbol symbol+s1 symbol+s2 symbol+s3 symbol+second symbol+s4"
    return Recipe(
        tuple(contexts.split()[: level + 2]),
        ("found+standing", "first4"),
        respelt=level < 6,
        numbered=kind == Kind.NUMBERED,
    )


def _terms(contexts: tuple[str, ...], room: int) -> list[dict[str, Any]]:
    # A context's salt comes from its name, so recipes that share a context share its slots.
    return [
        {
            "salt": zlib.crc32(context.encode()) << 20,
            "masks": [term.mask for term in terms_of(context)],
            "features": [term.feature for term in terms_of(context)],
        }
        for context in contexts + ("o0",) * (room - len(contexts))
    ]


@cache
def recipe_tables(recipe: Recipe) -> dict[str, Any]:
    """The engine's form: struct Recipe of parts/layout.pxd."""
    scanners = NUMBERED if recipe.numbered else 0
    for context in recipe.contexts + recipe.selectors:
        for term in terms_of(context):
            scanners |= term.scanners
    return recipe._asdict() | {
        "scanners": scanners,
        "context_count": len(recipe.contexts),
        "match_count": len(recipe.matches),
        "selector_count": len(recipe.selectors),
        "linear_count": min(recipe.linear_count, len(recipe.contexts)),
        "contexts": _terms(recipe.contexts, 40),
        "selectors": _terms(recipe.selectors, 12),
        "match_shifts": (*recipe.matches, 0, 0, 0)[:3],
        "count_rates": recipe.count_rates * 2,
        "count_odds": recipe.count_odds * 2,
        "count_trust": recipe.count_trust * 2,
        "count_slopes": recipe.count_slopes * 2,
        "first_weight": recipe.first_weight // (len(recipe.contexts) + 1),
        "settled": 0,
        "knobs": [0] * 8,
    }
