"""Scans an array in order of storage, and finds the earlier samples under the stencil's taps.

A tap is an offset along each of 4 axes, and a number of channels back. There are at most 128.
"""

import cython
from cython.cimports.codec._models.numeric.parts.layout import (
    AXES,
    FIRST_ROW,
    INSIDE,
    ROW_START,
    Sample,
    Scan,
    Stencil,
    Tap,
)
from cython.cimports.libc.stdint import int64_t


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def place_taps(scan: cython.pointer[Scan], stencil: cython.pointer[Stencil]) -> cython.void:
    """A tap outside the array moves to its edge, and one not yet coded to the nearest that is."""
    axis: cython.int
    index: cython.int
    nearest: int64_t = 0
    for axis in range(AXES - 1, -1, -1):
        if scan.at[axis] and scan.strides[axis] <= scan.age:
            nearest = scan.strides[axis]
    for index in range(stencil.tap_count):
        tap: cython.pointer[Tap] = cython.address(stencil.taps[index])
        lag: int64_t = 0
        moves: cython.bint = False
        for axis in range(AXES):
            if tap.offset[axis]:
                there: int64_t = min(max(scan.at[axis] + tap.offset[axis], 0), scan.sizes[axis] - 1)
                lag += (scan.at[axis] - there) * scan.strides[axis]
                moves = True
        if moves and not 0 < lag <= scan.age:
            lag = nearest
        lag += tap.channels_back
        scan.lags[index] = lag if lag <= scan.age else 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_neighbours(scan: cython.pointer[Scan], stencil: cython.pointer[Stencil]) -> cython.void:
    column: int64_t = scan.at[0]
    if (
        column <= stencil.left
        or column >= scan.sizes[0] - stencil.right
        or scan.age <= (stencil.left + 1) * scan.channels
    ):
        place_taps(scan, stencil)
    ring: cython.pointer[Sample] = scan.ring
    here: int64_t = scan.index
    mask: int64_t = scan.ring_mask
    index: cython.int
    for index in range(stencil.tap_count):
        scan.near[index] = ring + ((here - scan.lags[index]) & mask)
    if not column:
        scan.region = ROW_START
    elif scan.at[1] == 0 if scan.has_rows else column < 3:
        scan.region = FIRST_ROW
    else:
        scan.region = INSIDE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def step(scan: cython.pointer[Scan]) -> cython.void:
    scan.index += 1
    scan.age += 1
    scan.channel += 1
    if scan.channel < scan.channels:
        return
    scan.channel = 0
    axis: cython.int
    for axis in range(AXES):
        scan.at[axis] += 1
        if scan.at[axis] < scan.sizes[axis]:
            return
        scan.at[axis] = 0
