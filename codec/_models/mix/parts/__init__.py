"""The engine's parts. They are never imported: setup.py joins them into one module for each
instruction set, so that the C compiler can inline across them. layout.pxd holds their state."""

from collections.abc import Callable
from typing import Any


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Marks an inline C function that needs no GIL and cannot raise; setup.py spells it out."""
    return function
