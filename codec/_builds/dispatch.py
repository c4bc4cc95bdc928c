"""Picks the build of a kernel that suits this processor.

setup.py builds a kernel whose second line is, say, `# builds: avx2 avx512` as NAME_baseline,
NAME_avx2 and NAME_avx512. All builds of a kernel give the same bits.
"""

import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from codec._builds.processor import runnable_instruction_sets


@cache
def available_instruction_sets() -> list[str]:
    """Those that this machine runs, best first."""
    return runnable_instruction_sets()


def instruction_set() -> str:
    """The name of the build in use: `$CODEC_ISA` if set, else the best that the processor runs."""
    available = available_instruction_sets()
    name = os.environ.get("CODEC_ISA") or available[0]
    if name not in available:
        raise ValueError(f"CODEC_ISA is {name!r}, but this machine runs {' or '.join(available)}")
    return name


def kernel_module(name: str, ceiling: str | None = None) -> Any:
    """The best build of the module `name` up to `ceiling`, by default `instruction_set()`."""
    return _best_build(name, ceiling or instruction_set())


@cache
def _best_build(name: str, ceiling: str) -> Any:
    available = available_instruction_sets()
    builds = [f"{name}_{each}" for each in available[available.index(ceiling) :]]
    return import_module(next(filter(find_spec, builds), builds[-1]))
