# cython: language_level=3
"""The structs of layout.pxd to and from Python's values, and its constants."""

import cython
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.mix.parts.layout import Progress, Recipe, Spelling


def recipe_image(recipe: Recipe) -> bytes:
    """The struct's bytes. Reading a dict takes as long as coding 50 bytes, so keep them."""
    return cython.cast(cython.p_char, cython.address(recipe))[: cython.sizeof(Recipe)]


def spelling_image(spelling: Spelling) -> bytes:
    return cython.cast(cython.p_char, cython.address(spelling))[: cython.sizeof(Spelling)]


def read_progress(region: Region) -> dict:
    """The fields of the Progress in `region`."""
    return cython.cast(cython.pointer[Progress], region.data)[0]


def write_progress(region: Region, progress: Progress) -> None:
    cython.cast(cython.pointer[Progress], region.data)[0] = progress


def constant(name: str) -> int:
    """A member of an enum of layout.pxd."""
    return globals()[name]
