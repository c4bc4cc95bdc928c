"""setuptools as the build back end, which also asks for a C compiler where the machine has none."""

from typing import Any

from compilers import ZIG_REQUIREMENT, has_own_compiler
from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403


def _with_compiler(requirements: list[str]) -> list[str]:
    return requirements if has_own_compiler() else [*requirements, ZIG_REQUIREMENT]


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    return _with_compiler(build_meta.get_requires_for_build_wheel(config_settings))


def get_requires_for_build_editable(config_settings: Any = None) -> list[str]:
    return _with_compiler(build_meta.get_requires_for_build_editable(config_settings))
