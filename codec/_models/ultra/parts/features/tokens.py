"""Features of tokens, which are runs of letters or of digits.

A *site* is a place where a token starts, such as the third of the cell with some key. If the token
at one site repeated that at another, the two are *linked*, and next time a match points to the
other's latest token. So a record can copy from itself what no record has had before. A number is
also expected to move on by the step that it last took at its site.
"""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    HASHED_MATCHES,
    LINKS,
    TOKEN_SITE,
    Features,
    Match,
    Past,
    Site,
    State,
)
from cython.cimports.libc.stdint import uint32_t

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import byte_at, combine, follower, hash_of


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def sort_of(byte: uint32_t) -> uint32_t:
    """1 for a letter, 2 for a digit, else 0."""
    return 2 if byte - ord("0") < 10 else (byte | 32) - ord("a") < 26 or byte >= 128


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def site_at(state: cython.pointer[State], site: uint32_t) -> cython.pointer[Site]:
    return cython.cast(
        cython.pointer[Site], state.tables.followers + (8 * site & state.tables.follower_mask)
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def link_token(state: cython.pointer[State], link: cython.int) -> cython.void:
    """A link that held last time survives one failure."""
    past: cython.pointer[Past] = cython.address(state.past)
    site: cython.pointer[Site] = site_at(state, past.token_sites[link])
    latest: cython.pointer[uint32_t] = follower(state, TOKEN_SITE + link, past.token)
    held: cython.bint = site_at(state, site.source).token == past.token
    if not held and not site.hits & 1:
        site.source = latest[0] if site_at(state, latest[0]).token == past.token else 0
    site.hits = (site.hits << 1 | held) & 3
    site.start, site.token = past.token_start, past.token
    latest[0] = past.token_sites[link]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def record_number(state: cython.pointer[State]) -> cython.void:
    """A step that held last time survives one failure."""
    past: cython.pointer[Past] = cython.address(state.past)
    site: cython.pointer[Site] = site_at(state, past.token_sites[0])
    held: cython.bint = past.value - site.value == site.step
    if not site.steady & 1:
        site.step = past.value - site.value
    site.steady = (site.steady << 1 | held) & 7
    site.value, site.digits = past.value, past.digits


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def expect_digit(state: cython.pointer[State]) -> cython.void:
    """`count` is 1 + the digit, 11 at the number's end, and 0 if there is no guess."""
    past: cython.pointer[Past] = cython.address(state.past)
    site: cython.pointer[Site] = site_at(
        state, past.token_sites[0] if past.digits else past.sites[0]
    )
    past.features.count = past.features.steady = 0
    if not 0 < site.digits < 10 or past.digits > site.digits:
        return
    past.features.steady = site.steady & 7
    expected: uint32_t = site.value + site.step
    digit: uint32_t = 10
    _: uint32_t
    for _ in range(site.digits - past.digits):
        expected, digit = expected // 10, expected % 10
    if expected == past.value:
        past.features.count = 1 + digit


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def follow_link(state: cython.pointer[State], link: cython.int, byte: uint32_t) -> cython.void:
    """A match that was right goes on to the end of its token, and further if there is no link."""
    features: cython.pointer[Features] = cython.address(state.past.features)
    index: cython.int = HASHED_MATCHES + link
    match: cython.pointer[Match] = state.past.matches + index
    is_right: cython.bint = features.e[index] == 256 + byte
    match.at = match.at + 1 if is_right else 0
    match.length = min(match.length + 1, 7) if is_right else 0
    site: cython.pointer[Site] = site_at(state, state.past.sites[link])
    sort: uint32_t = state.past.token_sort
    if site.source and not (is_right and sort and sort == sort_of(byte_at(state, match.at))):
        start: uint32_t = site_at(state, site.source).start
        if start != match.at and state.past.start <= start < state.position:
            match.at, match.length, match.misses = start, 0, site.hits & 3
    features.e[index] = 256 + byte_at(state, match.at) if match.at else 0
    features.m[index] = match.length + 8 * match.misses if match.at else 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_tokens(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    past: cython.pointer[Past] = cython.address(state.past)
    sort: uint32_t = sort_of(byte)
    link: cython.int
    if sort != past.token_sort:
        if past.token_sort:
            for link in range(LINKS):
                link_token(state, link)
        if past.digits:
            record_number(state)
        past.token = past.value = past.digits = 0
        past.token_sort, past.token_start = sort, state.position - 1
        for link in range(LINKS):
            past.token_sites[link] = past.sites[link]
    past.token = combine(past.token, byte)
    if sort == 2:
        past.value = 10 * past.value + byte - ord("0")
        past.digits += 1
    for link in range(LINKS):
        past.sites[link] = hash_of(state, state.config.sites + link, past.start) >> 32
        follow_link(state, link, byte)
    expect_digit(state)
