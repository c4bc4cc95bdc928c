"""Suffix arrays from libdivsufsort, which the package pydivsufsort carries.

Its Python side is passed over, since that imports numpy and leaves OpenMP free to start threads.
Those would ignore a caller's `threads=`, and hang a forked child.
"""

import ctypes
import mmap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

MAX_LENGTH = (1 << 31) - 1


@cache
def _library() -> ctypes.CDLL:
    package = find_spec("pydivsufsort")
    for folder in (package and package.submodule_search_locations) or ():
        for path in (*Path(folder).glob("libdivsufsort.*"), *Path(folder).glob("divsufsort.dll")):
            return ctypes.CDLL(str(path))
    raise ModuleNotFoundError(
        "sorting suffixes needs the package pydivsufsort", name="pydivsufsort"
    )


@contextmanager
def on_one_thread() -> Iterator[None]:
    """Keeps libdivsufsort in the calling thread, and then gives that its own setting back."""
    try:
        before, set_threads = _library().omp_get_max_threads(), _library().omp_set_num_threads
    except AttributeError:  # It was built without OpenMP.
        before, set_threads = 1, None
    if set_threads is None:
        yield
        return
    set_threads(1)
    try:
        yield
    finally:
        set_threads(before)


@contextmanager
def sorted_suffixes(text: memoryview) -> Iterator[memoryview]:
    """Where each suffix of `text` starts, in their order. `text` is writable and not empty."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"at most {MAX_LENGTH:,} bytes can be sorted")
    library = _library()
    with on_one_thread(), mmap.mmap(-1, 4 * len(text), access=mmap.ACCESS_COPY) as pages:
        with suppress(AttributeError, OSError):
            pages.madvise(mmap.MADV_HUGEPAGE)
        if library.divsufsort(_address(text), _address(pages), ctypes.c_int32(len(text))):
            raise MemoryError("no memory to sort suffixes")
        with memoryview(pages) as octets, octets.cast("i") as starts:
            yield starts


def _address(buffer: memoryview | mmap.mmap) -> ctypes.c_void_p:
    return ctypes.c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(buffer)))
