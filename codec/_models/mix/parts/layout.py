# cython: language_level=3
"""The structs of layout.pxd to and from Python's values, and its constants."""

import cython
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.mix.parts.layout import Binarisation, CoderState, Config


def config_image(config: Config) -> bytes:
    """The struct's bytes. Reading a dict takes as long as coding 50 bytes, so keep them."""
    return cython.cast(cython.p_char, cython.address(config))[: cython.sizeof(Config)]


def binarisation_image(binarisation: Binarisation) -> bytes:
    return cython.cast(cython.p_char, cython.address(binarisation))[: cython.sizeof(Binarisation)]


def read_coder_state(region: Region) -> dict:
    """The fields of the CoderState in `region`."""
    return cython.cast(cython.pointer[CoderState], region.data)[0]


def write_coder_state(region: Region, coder_state: CoderState) -> None:
    cython.cast(cython.pointer[CoderState], region.data)[0] = coder_state


def constant(name: str) -> int:
    """A member of an enum of layout.pxd."""
    return globals()[name]
