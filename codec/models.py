"""Typed model specs. Each is accepted wherever a spec string is."""

from codec._models.auto.spec import Auto
from codec._models.ensemble.spec import Ensemble
from codec._models.lz78.spec import LZ78
from codec._models.mix.spec import Mix
from codec._models.spec import ModelSpec
from codec._models.trees.spec import CTW, Select, Superposition

__all__ = ["CTW", "LZ78", "Auto", "Ensemble", "Mix", "ModelSpec", "Select", "Superposition"]
