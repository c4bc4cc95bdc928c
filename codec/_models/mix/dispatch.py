"""Picks the engine that was built for this processor."""

import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from codec._models.mix.survey import has_avx2


@cache
def available_instruction_sets() -> list[str]:
    """The builds that run here, best first. The baseline is SSE2 on x86-64 and NEON on ARM."""
    built = find_spec("codec._models.mix.engine_avx2") is not None
    return ["avx2", "baseline"] if built and has_avx2() else ["baseline"]


def instruction_set() -> str:
    """The build in use: $CODEC_ISA if set, else the best."""
    available = available_instruction_sets()
    name = os.environ.get("CODEC_ISA") or available[0]
    if name not in available:
        raise ValueError(f"CODEC_ISA is {name!r}, but this machine runs {' or '.join(available)}")
    return name


def engine_class(name: str) -> Any:
    """The engine that was built for the instruction set `name`."""
    return import_module(f"codec._models.mix.engine_{name}").Engine
