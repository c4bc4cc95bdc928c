"""Turns a context set and a level, 1 to 9, into the configuration that the engine runs.

Stored frames depend on every number here. To improve on a configuration, add an edition.
"""

import zlib
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

from codec._models.mix.config.context_set import RATES, ContextSet, Kind
from codec._models.mix.config.editions import EDITIONS
from codec._models.mix.config.terms import scanners_of, terms_of
from codec._models.mix.parts.layout import constant

MAX_CONTEXTS = constant("MAX_CONTEXTS")
MAX_SELECTORS = constant("MAX_SELECTORS")
MAX_MATCHES = constant("MAX_MATCHES")
FIRST_HIGH_LEVEL = 8  # From here on the mixer has more weights, and is trained more often.
# By level: what is added to a context set's `skip_bits`.
SKIP_BITS_OFFSETS = (0, 0, 0, 0, 0, 0, 1, 2, 3)
# By level: a bypass is taken if fewer than one in this many fail.
BYPASS_ODDS = (40, 50, 60, 80, 100, 120, 250, 500, 1000)
# How far a counter moves towards each of its first three bits, of 2**15: 1/1.5, 1/2.5 and 1/3.5.
# The first is a multiple of 8, so that a slot seen once follows from its nibble at any dither.
FIRST_RATE = 21840
_EARLY_RATES = (FIRST_RATE, 13106, 9362)
# By a context set's `rate_table`: the rates at counts 3 to 7, and the chances, of 256, that 3 to 6
# rise.
_LATE_RATES = (
    ((7280, 6000, 5000, 4400, 4000), (256, 256, 170, 128)),
    ((7000, 5400, 4000, 2800, 2000), (256, 170, 100, 64)),
    ((6554, 4096, 2600, 1500, 800), (170, 100, 50, 25)),
    ((6000, 3000, 1500, 700, 300), (128, 50, 25, 12)),
    ((5000, 2000, 700, 250, 80), (85, 25, 8, 3)),
)


class ConfigKey(NamedTuple):
    """What a plan says of its configuration. The level says the rest."""

    kind: Kind
    edition: int = 0
    separate: bool = False  # True if a sequence must not see the end of the one before.


class Config(NamedTuple):
    key: ConfigKey
    level: int
    contexts: tuple[str, ...]
    selectors: tuple[str, ...]
    matches: tuple[int, ...]  # Each one's shift: it looks back over 64 / shift bytes.
    context_set: ContextSet


def is_late(selector: str) -> bool:
    """Whether it can be hashed only within its step, once slots and matches are looked up."""
    return any(term.feature in ("FOUND", "MATCHES") for term in terms_of(selector))


def config_of(key: ConfigKey, context_set: ContextSet, items: list[str], level: int) -> Config:
    """The configuration of `items`, written as in a context set, with the rates of `level`."""
    if level >= FIRST_HIGH_LEVEL:
        rates: dict[str, Any] = dict(zip(RATES, context_set.high_level_rates, strict=False))
        context_set = context_set._replace(**rates)
    if key.separate:
        context_set = context_set._replace(
            stationary=True, rate_table=max(context_set.rate_table, 3)
        )
    contexts = [item for item in items if item[0] not in "@="]
    selectors = [item[1:] for item in items if item[0] == "@"]
    if context_set.tied:  # That mixer hashes each sort in a loop of its own.
        contexts.sort(key=lambda context: context.count("+") == 2)
        selectors.sort(key=is_late)
    return Config(
        key,
        level,
        tuple(contexts),
        tuple(selectors),
        tuple(int(item[1:]) for item in items if item[0] == "="),
        context_set,
    )


@cache
def config_for(level: int, key: ConfigKey) -> Config:
    context_set = EDITIONS[key.edition][key.kind]
    items = " ".join(context_set.items.split("|")[:level]).split()
    return config_of(key, context_set, items, level)


def count_tables(rate_table: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """For each count of a counter: its rate, and the chance of 256 that the count rises."""
    rates, odds = _LATE_RATES[rate_table]
    return _EARLY_RATES + rates, (256, 256, 256, *odds, 0)


def _padded(values: Iterable[int]) -> list[int]:
    return [*values, *[0] * MAX_CONTEXTS][:MAX_CONTEXTS]


def _terms(contexts: tuple[str, ...]) -> dict[str, Any]:
    columns = [[terms_of(context)[place] for context in contexts] for place in range(3)]
    return {
        # The salt comes from the name, so configurations that share a context share its slots.
        "salts": _padded(zlib.crc32(context.encode()) << 20 for context in contexts),
        "masks": [_padded(term.mask for term in column) for column in columns],
        "features": [_padded(constant(term.feature) for term in column) for column in columns],
    }


def scanners_for(config: Config) -> set[str]:
    terms = [term for each in config.contexts + config.selectors for term in terms_of(each)]
    scanners = {scanner for term in terms for scanner in scanners_of(term.feature)}
    if config.key.separate:  # These two would look back across a break.
        scanners -= {"SCAN_FOLLOWERS", "SCAN_RECORDS"}
    return scanners | {"SCAN_NUMBERED"} if config.key.kind == Kind.NUMBERED else scanners


def _variant(config: Config, match_inputs: int) -> str:
    if not config.context_set.tied:
        return "UNTIED"
    is_small = match_inputs == len(config.matches) == 1 and len(config.contexts) < 16
    return "SMALL" if is_small and config.level < FIRST_HIGH_LEVEL else "TIED"


def config_fields(config: Config) -> dict[str, Any]:
    """The fields of struct Config in parts/layout.pxd."""
    context_set, is_high_level = config.context_set, config.level >= FIRST_HIGH_LEVEL
    scanners = scanners_for(config)
    match_inputs = len(config.matches) + 2 * bool(scanners & {"SCAN_LOCAL", "SCAN_REPEATS"})
    inputs = len(config.contexts) + len(config.matches)
    # Tied rows learn half as fast as the gains.
    weights = inputs + inputs * len(config.selectors) // (2 if context_set.tied else 1)
    rates, odds = count_tables(context_set.rate_table)
    # A step's probability is its width, of 2**24. At the limits below, learning is mostly skipped.
    skipped_widths = (
        1 << 24 >> context_set.skip_bits + SKIP_BITS_OFFSETS[config.level - 1]
        if context_set.skip_bits
        else 0
    )
    return {
        "variant": constant(_variant(config, match_inputs)),
        "early_count": sum(not is_late(selector) for selector in config.selectors),
        "nodewise": is_high_level and context_set.tied,
        "zero_as": context_set.zero_as,
        "contexts": _terms(config.contexts),
        "selectors": _terms(config.selectors),
        "selector_count": len(config.selectors),
        "pair_count": [*(each.count("+") for each in config.contexts), 2].index(2),
        "salt": config.key.kind << 40,
        "stationary": context_set.stationary,
        "is_separate": config.key.separate,
        "bypass_limit": (context_set.bypass_factor << 30) // BYPASS_ODDS[config.level - 1]
        if context_set.bypass
        else 0,
        "bypass_length": context_set.bypass_length,
        "scanners": sum(map(constant, scanners)),
        "context_count": len(config.contexts),
        "match_count": len(config.matches),
        "match_input_count": match_inputs,
        "linear_count": len(config.contexts) if is_high_level and not context_set.tied else 0,
        "match_shifts": (*config.matches, 0, 0, 0, 0)[:MAX_MATCHES],
        "count_rates": rates * 2,
        "count_odds": odds * 2,
        "first_weight": context_set.first_weight // (len(config.contexts) + 1),
        # Every weight and bias learns from the same error, so more of them must each learn less.
        "weight_rate": context_set.weight_rate * (48 if is_high_level else 64) // (40 + weights),
        "bias_rate": context_set.bias_rate * 100 // (36 + inputs * inputs),
        "boost": context_set.boost,
        "overshoot": context_set.overshoot,
        "half_life": context_set.half_life,
        "mixer_update_limit": (1 << 24) - (1 << 14 if is_high_level else 1 << 18),
        "slot_update_limit": (1 << 24) - skipped_widths,
    }
