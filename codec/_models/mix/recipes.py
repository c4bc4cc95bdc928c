"""Recipes: the contexts and rates that the engine uses for one level and kind of data.

Frames depend on all of this for ever. To improve on a recipe, add an edition.
"""

import zlib
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from codec._models.mix.editions import EDITIONS
from codec._models.mix.menus import RATES, ContentKind, Menu
from codec._models.mix.parts.layout import constant
from codec._models.mix.terms import scanners_of, terms_of

MAX_CONTEXTS = constant("MAX_CONTEXTS")
MAX_SELECTORS = constant("MAX_SELECTORS")
MAX_MATCHES = constant("MAX_MATCHES")
FIRST_RICH_LEVEL = 8
# By level: what is added to a menu's `thrift`.
THRIFT_OFFSETS = (0, 0, 0, 0, 0, 0, 1, 2, 3)
# By level: a shortcut is taken if fewer than one in this many fail.
SHORTCUT_ODDS = (40, 50, 60, 80, 100, 120, 250, 500, 1000)
# How far a lane moves towards each of its first three bits, of 2**15: 1/1.5, 1/2.5 and 1/3.5.
# The first is a multiple of 8, so that a slot seen once follows from its nibble at any dither.
FIRST_RATE = 21840
_EARLY_RATES = (FIRST_RATE, 13106, 9362)
# By a menu's `patience`: the rates at counts 3 to 7, and the chances, of 256, that 3 to 6 rise.
_LATE_RATES = (
    ((7280, 6000, 5000, 4400, 4000), (256, 256, 170, 128)),
    ((7000, 5400, 4000, 2800, 2000), (256, 170, 100, 64)),
    ((6554, 4096, 2600, 1500, 800), (170, 100, 50, 25)),
    ((6000, 3000, 1500, 700, 300), (128, 50, 25, 12)),
    ((5000, 2000, 700, 250, 80), (85, 25, 8, 3)),
)


class Style(NamedTuple):
    """What a plan says of its recipe; the level says the rest."""

    kind: ContentKind
    edition: int = 0
    separate: bool = False  # Whether nothing may tell a sequence what came just before it.


class Recipe(NamedTuple):
    style: Style
    level: int
    contexts: tuple[str, ...]
    selectors: tuple[str, ...]
    matches: tuple[int, ...]  # Each one's shift: it looks back over 64 / shift bytes.
    menu: Menu


def is_late(selector: str) -> bool:
    """Whether it is known only within its step."""
    return any(term.feature in ("FOUND", "MATCHES") for term in terms_of(selector))


def recipe_of(style: Style, menu: Menu, items: list[str], level: int) -> Recipe:
    """The recipe made of `items`, written as in a menu, with the habits of `level`."""
    if level >= FIRST_RICH_LEVEL:
        rates: dict[str, Any] = dict(zip(RATES, menu.rich_rates, strict=False))
        menu = menu._replace(**rates)
    if style.separate:
        menu = menu._replace(timeless=True, patience=max(menu.patience, 3))
    contexts = [item for item in items if item[0] not in "@="]
    selectors = [item[1:] for item in items if item[0] == "@"]
    return Recipe(
        style,
        level,
        tuple(sorted(contexts, key=lambda each: each.count("+") == 2) if menu.tied else contexts),
        tuple(sorted(selectors, key=is_late) if menu.tied else selectors),
        tuple(int(item[1:]) for item in items if item[0] == "="),
        menu,
    )


@cache
def recipe_for(level: int, style: Style) -> Recipe:
    menu = EDITIONS[style.edition][style.kind]
    return recipe_of(style, menu, " ".join(menu.items.split("|")[:level]).split(), level)


def count_tables(patience: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """For each count of a lane: its rate, and the chance that it rises."""
    rates, odds = _LATE_RATES[patience]
    return _EARLY_RATES + rates, (256, 256, 256, *odds, 0)


def _padded(values: Iterable[int]) -> list[int]:
    return [*values, *[0] * MAX_CONTEXTS][:MAX_CONTEXTS]


def _terms(contexts: tuple[str, ...]) -> dict[str, Any]:
    columns = [[terms_of(context)[place] for context in contexts] for place in range(3)]
    return {
        # A context's salt comes from its name, so recipes that share a context share its slots.
        "salts": _padded(zlib.crc32(context.encode()) << 20 for context in contexts),
        "masks": [_padded(term.mask for term in column) for column in columns],
        "features": [_padded(constant(term.feature) for term in column) for column in columns],
    }


def scanners_for(recipe: Recipe) -> set[str]:
    terms = [term for each in recipe.contexts + recipe.selectors for term in terms_of(each)]
    scanners = {scanner for term in terms for scanner in scanners_of(term.feature)}
    if recipe.style.separate:  # These two would look back across a break.
        scanners -= {"SCAN_FOLLOWERS", "SCAN_RECORDS"}
    return scanners | {"SCAN_NUMBERED"} if recipe.style.kind == ContentKind.NUMBERED else scanners


def _form(recipe: Recipe, hints: int) -> str:
    if not recipe.menu.tied:
        return "UNTIED"
    is_small = hints == len(recipe.matches) == 1 and len(recipe.contexts) < 16
    return "LEAN" if is_small and recipe.level < FIRST_RICH_LEVEL else "TIED"


def recipe_tables(recipe: Recipe) -> dict[str, Any]:
    """The engine's form: struct Recipe of parts/layout.pxd."""
    menu, rich = recipe.menu, recipe.level >= FIRST_RICH_LEVEL
    scanners = scanners_for(recipe)
    hints = len(recipe.matches) + 2 * bool(scanners & {"SCAN_LOCAL", "SCAN_REPEATS"})
    inputs = len(recipe.contexts) + len(recipe.matches)
    # Tied rows learn half as fast as the gains.
    weights = inputs + inputs * len(recipe.selectors) // (2 if menu.tied else 1)
    rates, odds = count_tables(menu.patience)
    leeway = 1 << 24 >> menu.thrift + THRIFT_OFFSETS[recipe.level - 1] if menu.thrift else 0
    return {
        "form": constant(_form(recipe, hints)),
        "early_count": sum(not is_late(selector) for selector in recipe.selectors),
        "nodewise": rich and menu.tied,
        "zero_as": menu.zero_as,
        "contexts": _terms(recipe.contexts),
        "selectors": _terms(recipe.selectors),
        "selector_count": len(recipe.selectors),
        "pair_count": [*(each.count("+") for each in recipe.contexts), 2].index(2),
        "salt": recipe.style.kind << 40,
        "timeless": menu.timeless,
        "wary": recipe.style.separate,
        "bearable": (menu.boldness << 30) // SHORTCUT_ODDS[recipe.level - 1]
        if menu.shortcuts
        else 0,
        "shortest_guess": menu.shortest_guess,
        "scanners": sum(map(constant, scanners)),
        "context_count": len(recipe.contexts),
        "match_count": len(recipe.matches),
        "hint_count": hints,
        "linear_count": len(recipe.contexts) if rich and not menu.tied else 0,
        "match_shifts": (*recipe.matches, 0, 0, 0, 0)[:MAX_MATCHES],
        "count_rates": rates * 2,
        "count_odds": odds * 2,
        "first_weight": menu.first_weight // (len(recipe.contexts) + 1),
        # Every weight and bias learns from the same error, so more of them must each learn less.
        "weight_rate": menu.weight_rate * (48 if rich else 64) // (40 + weights),
        "bias_rate": menu.bias_rate * 100 // (36 + inputs * inputs),
        "boost": menu.boost,
        "overshoot": menu.overshoot,
        "half_life": menu.half_life,
        "settled": (1 << 24) - (1 << 14 if rich else 1 << 18),
        "foregone": (1 << 24) - leeway,
    }
