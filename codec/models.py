"""Typed model specs. Each is accepted wherever a spec string is, and takes its keys as keywords."""

from codec._models.auto.spec import Auto
from codec._models.bwt.spec import BWT
from codec._models.counts.spec import Counts
from codec._models.ensemble.spec import Ensemble
from codec._models.lz78.spec import LZ78
from codec._models.mix.spec import Mix
from codec._models.numeric.spec import Numeric
from codec._models.registry import ALL_SPECS
from codec._models.registry import parse_spec as parse
from codec._models.spec import ModelSpec
from codec._models.trees.spec import CTW, Select, Superposition
from codec._models.ultra.spec import Ultra

NAMES = tuple(spec.name for spec in ALL_SPECS)
"""The names that a spec string may start with."""

__all__ = [
    "BWT",
    "CTW",
    "LZ78",
    "NAMES",
    "Auto",
    "Counts",
    "Ensemble",
    "Mix",
    "ModelSpec",
    "Numeric",
    "Select",
    "Superposition",
    "Ultra",
    "parse",
]
