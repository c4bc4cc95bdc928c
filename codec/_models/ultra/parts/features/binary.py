"""Features of bytes that are not text: records and arrays, x86 code, and DNA."""

import cython
from cython.cimports.codec._models.ultra.parts.layout import (
    BYTES,
    MODRM_FORM,
    PREFIX_FORM,
    Features,
    Past,
    State,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import byte_back, combine, extend_orders, push


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_bytes(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    features: cython.pointer[Features] = cython.address(state.past.features)
    push(features.b, 8, byte)
    features.high4 = (features.high4 << 4 | byte >> 4) & 0xFFFF
    features.high2 = features.high4 & 255
    features.high1 = byte >> 4
    sort: uint32_t = 0 if byte == 0 else 1 if byte == 255 else 3 if 32 <= byte < 128 else 2
    features.zeros = (features.zeros << 2 | sort) & 0xFFFF
    features.mod8 = features.mod8 + 1 & 7
    features.mod4 = features.mod8 & 3


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_levels(past: cython.pointer[Past], byte: uint32_t) -> cython.void:
    """For the qualities of reads. Both sums are 16 times what they follow."""
    features: cython.pointer[Features] = cython.address(past.features)
    if features.column <= 1:
        past.level, past.jitter = 16 * byte, 0
    else:
        jump: int32_t = byte - features.b[1]
        past.level += 2 * byte - (past.level >> 3)
        past.jitter += (jump if jump > 0 else -jump) - (past.jitter >> 4)
    features.level = past.level >> 5
    features.jitter = (past.jitter > 0) + (past.jitter > 7) + min(past.jitter >> 4, 6)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def find_stride(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    """A byte that comes three times at equal distances votes for that distance."""
    past: cython.pointer[Past] = cython.address(state.past)
    offset: uint32_t = state.position - past.start
    gap: uint32_t = offset - past.seen_at[byte]
    if gap == past.gaps[byte] and 2 < gap < 4096:
        if gap == past.candidate:
            past.votes += 1
            if past.votes > 3:
                past.features.stride = gap
        elif not past.votes:
            past.candidate = gap
        elif gap != past.features.stride:
            past.votes >>= 1
    past.gaps[byte] = gap
    past.seen_at[byte] = offset


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_records(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    """With records as the rows of a map, `n` is the byte to the north, and so on."""
    features: cython.pointer[Features] = cython.address(state.past.features)
    find_stride(state, byte)
    if state.config.encoding == BYTES and state.parameter:
        features.stride = state.parameter
    stride: uint32_t = max(features.stride, 1)
    features.phase = (state.position - state.past.start) % stride
    features.surprise = (byte - features.slope + 16 & 255) >> 5
    features.nw = features.n
    features.n = byte_back(state, stride)
    features.nn = byte_back(state, 2 * stride)
    features.ne = byte_back(state, stride - 1 if stride > 1 else 3)
    features.nhigh = features.n >> 3
    features.plane = min(max(features.n + byte, features.nw) - features.nw, 255)
    features.slope = 2 * features.n - features.nn & 255
    features.curve = 3 * (features.n - features.nn) + byte_back(state, 3 * stride) & 255
    features.mean = (features.n + features.nn + 1) >> 1
    features.step = byte - features.nw & 255
    features.trend = (byte >> 5) * 8 + (features.nw >> 5)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def scan_instruction(state: cython.pointer[State], byte: uint32_t) -> cython.void:
    """`part` is what comes next: 0 opcode, 1 ModRM, 2 SIB, 3 displacement, 4 immediate."""
    past: cython.pointer[Past] = cython.address(state.past)
    features: cython.pointer[Features] = cython.address(past.features)
    features.instruction = combine(features.instruction, byte)
    if past.part <= 1:
        features.op = combine(features.op, byte)
    if past.part == 0:
        form: uint32_t = state.config.forms[256 * past.escaped + byte]
        past.escaped = byte == 0x0F and not past.escaped
        if not past.escaped and form != PREFIX_FORM:
            past.immediate = form & 7
            past.part = 1 if form & MODRM_FORM else 3
    elif past.part == 1:
        past.modrm = byte
        past.left = 1 if byte >> 6 == 1 else 4 if byte >> 6 == 2 or byte & 0xC7 == 5 else 0
        past.part = 2 if byte < 0xC0 and byte & 7 == 4 else 3
    elif past.part == 2:
        if past.modrm < 0x40 and byte & 7 == 5:
            past.left = 4
        past.part = 3
    else:
        past.left -= 1
    if past.part == 3 and not past.left:
        past.part = 4
        past.left = past.immediate
    if past.part == 4 and not past.left:
        push(features.ops, 3, features.op)
        push(features.instructions, 2, features.instruction)
        past.part = features.op = features.instruction = 0
    features.role = 8 * past.part + past.left + (past.part == 0 and features.op != 0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def is_base(byte: uint32_t) -> cython.bint:
    letter: uint32_t = byte & 0xDF
    return letter in b"ACGTN"


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def complement(byte: uint32_t) -> uint32_t:
    """Of a base in either case. Any other byte gives some byte."""
    return byte ^ (4 if byte & 2 else 21)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_bases(past: cython.pointer[Past], byte: uint32_t) -> cython.void:
    """Bits 1 and 2 of a letter tell the bases apart, and the complement flips the upper."""
    if is_base(byte):
        base: uint64_t = byte >> 1 & 3
        past.strand = past.strand << 2 | base
        past.opposite = past.opposite >> 2 | (base ^ 2) << 62
        extend_orders(past.features.bases, 24, base)
        past.features.codon = (past.features.codon + 1) % 3
