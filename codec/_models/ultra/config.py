"""Turns a context set into the fields of struct Config in parts/layout.pxd."""

import zlib
from functools import cache
from typing import Any

from codec._builds.dispatch import kernel_module
from codec._kernels.x86_opcodes import opcode_forms
from codec._models.ultra.characters import class_table
from codec._models.ultra.context_sets import CONTEXT_SETS, ContextSet, Kind

ENGINE = "codec._models.ultra.engine"
_CONTEXTS = 48
_FOLLOWS = {">": 1, "<": 2}


@cache
def _offsets() -> dict[str, int]:
    offsets: dict[str, int] = {}
    for name, places in kernel_module(ENGINE).feature_offsets().items():
        if isinstance(places, list):
            offsets |= {f"{name}{number}": place for number, place in enumerate(places, 1)}
        else:
            offsets[name] = places
    return offsets


def _terms(item: str) -> dict[str, Any]:
    """The salt comes from the names, so kinds share what a context has learned."""
    features = [_offsets()[name] for name in item.split("+")]
    return {"salt": zlib.crc32(item.encode()), "features": features + [0] * (4 - len(features))}


def _finder(item: str) -> dict[str, Any]:
    if item[0] in _FOLLOWS:
        return {"key": _terms("none"), "follows": _FOLLOWS[item[0]], "bases": int(item[1:])}
    return {"key": _terms(item), "follows": 0, "bases": 0}


def _optimiser(rate: float, damping: float) -> dict[str, float]:
    return {"rate": rate, "damping": damping, "retention": 0.99998}


def rates_for(context_set: ContextSet) -> dict[str, Any]:
    return {
        "base_optimiser": _optimiser(0.005, 10),
        "row_optimiser": _optimiser(context_set.row_rate, 10),
        "final_optimiser": _optimiser(0.02, 1.5),
        "apm_rate": context_set.apm_rate,
        "embedding_rate": 0.22,
        "readout_rate": 0.1,
        "tolerance": context_set.tolerance,
    }


@cache
def config_for(kind: Kind) -> dict[str, Any]:
    context_set = CONTEXT_SETS[kind]
    items = context_set.items()
    count = len(items["contexts"])
    items["contexts"] += ["none"] * (_CONTEXTS - count)
    return {
        "finders": [_finder(item) for item in items.pop("matches")],
        **{part: [_terms(item) for item in listed] for part, listed in items.items()},
        **rates_for(context_set),
        "context_count": count,
        "encoding": context_set.encoding,
        "salt": kind << 27,
        "long_quotes": context_set.long_quotes,
        "ranks_cells": "partners" in context_set.contexts,
        "classes": class_table(),
        "forms": list(opcode_forms()),
    }
