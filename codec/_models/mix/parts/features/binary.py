"""Scanners for data that is not prose: fixed-width records, x86 code and DNA."""

import cython
from cython.cimports.codec._models.mix.parts.layout import (
    BASES,
    EXTRAPOLATIONS,
    INSTRUCTION,
    MODRM_FORM,
    OPCODES,
    PART,
    PREFIX_FORM,
    PRIOR,
    RECENT,
    RECORD,
    SYMBOL,
    SYMBOLS,
    Context,
    Tables,
)
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

from codec._kernels.x86_opcodes import opcode_forms

if not cython.compiled:
    from codec._models.mix.parts.features.text import extend_hash, past_byte


FORMS = cython.declare(uint8_t[512])
FORMS[:] = list(opcode_forms())


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_records(context: cython.pointer[Context], tables: cython.pointer[Tables]) -> cython.void:
    """In records of `parameter` bytes: the column, the bytes above it, and extrapolations."""
    stride: uint32_t = max(tables.parameter, 1)
    context.column = context.column + 1 if context.column + 1 < stride else 0
    last: uint64_t = context.features[RECENT] & 255
    context.features[PART] = extend_hash(context.features[PART], last)
    if not context.column:
        context.features[PRIOR] = context.features[PRIOR] << 32 | context.features[PART]
        context.features[PART] = 0

    at: uint32_t = context.position - stride
    above: uint64_t = past_byte(tables, at)
    before: uint64_t = past_byte(tables, at - 1)
    second: uint64_t = past_byte(tables, at - stride)
    third: uint64_t = past_byte(tables, at - 2 * stride)
    around: uint64_t = above | past_byte(tables, at + 1) << 8 | before << 16 | second << 24
    around |= past_byte(tables, at - stride + 1) << 32 | third << 40
    context.features[RECORD] = context.column & 0xFFFF | around << 16

    slope: uint64_t = (2 * above - second) & 255
    plane: uint64_t = (last + above - before) & 255
    curve: uint64_t = (3 * above - 3 * second + third) & 255
    surprise: uint64_t = (last - context.features[EXTRAPOLATIONS]) & 255
    same: uint64_t = (context.features[EXTRAPOLATIONS] >> 40 << 1 | (last == before)) & 255
    mean: uint64_t = (above + second + third + past_byte(tables, at - 3 * stride)) >> 2
    # In an index of lengths and offsets, an offset is the one above plus its length.
    tally: uint64_t = (above + past_byte(tables, at - 4)) & 255
    context.features[EXTRAPOLATIONS] = (
        slope | plane << 8 | curve << 16 | surprise << 24 | mean << 32 | same << 40 | tally << 48
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_x86(context: cython.pointer[Context], byte: uint32_t) -> cython.void:
    """Follows instruction boundaries well enough to say which part of which one comes next.

    `phase` is 0 before an opcode, 1 after the escape 0F, 2 before ModRM, 3 before SIB and 4 in the
    operands. It falls back into step within a few instructions.
    """
    state: uint64_t = context.features[INSTRUCTION]
    opcode: uint64_t = state >> 8 & 255
    modrm: uint64_t = state >> 16 & 255
    prefix: uint64_t = state >> 24 & 255
    phase: uint32_t = context.phase
    if phase <= 1:
        form: uint32_t = FORMS[256 * phase + byte]
        if form == PREFIX_FORM or (phase == 0 and byte == 0x0F):
            context.phase = byte == 0x0F
            context.features[INSTRUCTION] = 128 | context.phase | cython.cast(uint64_t, byte) << 24
            return
        opcode = byte
        context.operand_bytes = 2 if form & 7 == 4 and prefix == 0x66 else form & 7
        phase = 2 if form & MODRM_FORM else 4
    elif phase == 2:
        modrm = byte
        if byte >> 6 == 1:
            context.operand_bytes += 1
        elif byte >> 6 == 2 or byte & 0xC7 == 5:
            context.operand_bytes += 4
        if opcode | 1 == 0xF7 and prefix != 0x0F and byte & 0x38 == 0:  # TEST has an immediate.
            context.operand_bytes += 4 if opcode & 1 else 1
        phase = 3 if byte < 0xC0 and byte & 7 == 4 else 4
    elif phase == 3:
        if modrm < 64 and byte & 7 == 5:
            context.operand_bytes += 4
        phase = 4
    else:
        context.operand_bytes -= 1
    if phase == 4 and context.operand_bytes == 0:
        context.features[OPCODES] = context.features[OPCODES] << 16 | modrm << 8 | opcode
        phase = opcode = modrm = prefix = 0
    context.phase = phase
    context.features[INSTRUCTION] = (
        phase | (context.operand_bytes & 15) << 3 | opcode << 8 | modrm << 16 | prefix << 24
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_bases(context: cython.pointer[Context], byte: uint32_t) -> cython.void:
    """The last 31 letters as two bits each, across line ends, and their number modulo 3."""
    bases: uint64_t = context.features[BASES]
    if byte >= ord("A"):
        context.features[BASES] = (bases << 4 >> 2 | byte >> 1 & 3) | ((bases >> 62) + 1) % 3 << 62


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def scan_symbols(
    context: cython.pointer[Context], tables: cython.pointer[Tables], byte: uint32_t
) -> cython.void:
    """For symbols of `parameter` bytes: this one's bytes so far, and hashes of the last four."""
    symbol: uint64_t = context.features[SYMBOL] << 8 | byte
    context.symbol_byte += 1
    if context.symbol_byte == 1:
        symbol |= 256  # Marks the length.
    if context.symbol_byte >= tables.parameter:
        context.features[SYMBOLS] = (
            context.features[SYMBOLS] << 16 | (symbol ^ symbol >> 16 << 7) & 0xFFFF
        )
        context.symbol_byte = symbol = 0
    context.features[SYMBOL] = symbol
