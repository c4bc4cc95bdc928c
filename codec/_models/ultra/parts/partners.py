"""Finds the earlier cells that tell most about a cell, as a town tells its country.

Each of the latest cells is a *rival*: it guesses that what followed it under this key comes again.
Each key keeps three fading scores for each rival, and the winners are its *partners*. The first is
right most often, the second most often when the first is wrong, and the third is seldom wrong when
it guesses at all.
"""

import cython
from cython.cimports.codec._models.ultra.parts.layout import RIVALS, Features, State
from cython.cimports.libc.stdint import int32_t, uint32_t

if not cython.compiled:
    from codec._models.ultra.parts.hashing import blend, follower, push


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scores_of(state: cython.pointer[State], contest: uint32_t) -> cython.pointer[uint32_t]:
    """They are entries of `followers`, so anything may have overwritten them."""
    hashed: uint32_t = blend(12 + contest, state.past.features.key)
    return state.tables.followers + (RIVALS * hashed & state.tables.follower_mask)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def winner(scores: cython.pointer[uint32_t]) -> uint32_t:
    """The latest of the best."""
    best: uint32_t = 0
    rival: cython.int
    for rival in range(RIVALS):
        entry: uint32_t = (scores[rival] & 0xFFFF) * RIVALS + (RIVALS - 1 - rival)
        best = max(best, entry)
    return RIVALS - 1 - best % RIVALS


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def faded(score: uint32_t) -> int32_t:
    return (score & 0xFFFF) * 255 >> 8


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def score_rivals(state: cython.pointer[State]) -> cython.void:
    """An entry holds 16 bits that check the rival, and 16 of the cell that followed it."""
    seen: cython.pointer[Features] = cython.address(state.past.features)
    right = cython.declare(int32_t[32])
    guessed = cython.declare(int32_t[32])
    rival: cython.int
    for rival in range(RIVALS):
        hashed: uint32_t = blend(blend(seen.key, rival), state.past.rivals[rival])
        entry: cython.pointer[uint32_t] = follower(state, 15, hashed)
        outcome: uint32_t = hashed << 16 | seen.cell & 0xFFFF
        right[rival] = entry[0] == outcome
        guessed[rival] = (entry[0] ^ outcome) >> 16 == 0
        entry[0] = outcome
    scores: cython.pointer[uint32_t] = scores_of(state, 0)
    first_failed: int32_t = 1 - right[winner(scores)]
    for rival in range(RIVALS):
        scores[rival] = faded(scores[rival]) + 255 * right[rival]
    scores = scores_of(state, 1)
    for rival in range(RIVALS):
        scores[rival] = faded(scores[rival]) + 255 * (right[rival] & first_failed)
    scores = scores_of(state, 2)
    for rival in range(RIVALS):
        scores[rival] = faded(scores[rival]) + 85 * (2 + 3 * right[rival] - 2 * guessed[rival])
    push(state.past.rivals, RIVALS, seen.cell)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def choose_partners(state: cython.pointer[State]) -> cython.void:
    contest: uint32_t
    for contest in range(3):
        rival: uint32_t = winner(scores_of(state, contest))
        state.past.features.partners[contest] = blend(rival, state.past.rivals[rival])
