"""Predicts a block's Huffman codes from its tokens, as zlib chooses them, and corrects that."""

import cython
from cython.cimports.libc.stdint import uint8_t, uint32_t
from cython.cimports.libc.string import memset

if not cython.compiled:
    from codec._containers.deflate.blocks import (
        DISTANCES,
        DYNAMIC,
        FIXED,
        LENGTH_ORDER,
        Block,
        extra_bits,
        listed_symbol,
        run_bits,
        set_fixed_lengths,
        shortest_run,
    )
    from codec._containers.deflate.corrections import (
        BLOCK_FLAG,
        CODE_LENGTH,
        HEADER_LENGTH,
        LISTED,
        RUN,
        Corrections,
    )
    from codec._containers.deflate.huffman import choose_lengths


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_header(
    corrections: Corrections, block: cython.pointer[Block], counts: cython.pointer[uint32_t]
) -> cython.void:
    """For a block that is not stored, whose symbols have these `counts`."""
    guess = cython.declare(Block)
    predict_header(cython.address(guess), counts)
    is_other: cython.bint = corrections.flag(BLOCK_FLAG + 4, block.kind != guess.kind)
    block.kind = FIXED + DYNAMIC - guess.kind if is_other else guess.kind
    if block.kind == FIXED:
        set_fixed_lengths(block.lengths)
        return
    block.literal_count = corrections.near(
        LISTED, block.literal_count, guess.literal_count, 257, 288
    )
    block.distance_count = corrections.near(
        LISTED, block.distance_count, guess.distance_count, 1, 32
    )
    missed: cython.bint = False
    index: cython.int
    symbol: cython.int
    for index in range(block.literal_count + block.distance_count):
        symbol = listed_symbol(block, index)
        expected: cython.int = guess.lengths[symbol]
        block.lengths[symbol] = corrections.near(
            CODE_LENGTH + 2 * expected + missed, block.lengths[symbol], expected, 0, 15
        )
        missed = block.lengths[symbol] != expected
    code_runs(corrections, block)
    predict_header_lengths(block, cython.address(guess))
    block.header_count = corrections.near(LISTED, block.header_count, guess.header_count, 4, 19)
    for index in range(block.header_count):
        symbol = LENGTH_ORDER[index]
        block.header_lengths[symbol] = corrections.near(
            HEADER_LENGTH, block.header_lengths[symbol], guess.header_lengths[symbol], 0, 7
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def code_runs(corrections: Corrections, block: cython.pointer[Block]) -> cython.void:
    total: cython.int = block.literal_count + block.distance_count
    index: cython.int = 0
    count: cython.int = 0
    while index < total:
        run: cython.int = predict_run(block, index)
        symbol: cython.int = run >> 8
        run &= 255
        if corrections.flag(
            BLOCK_FLAG + 5 + (symbol > 15),
            block.run_symbols[count] != symbol or block.run_lengths[count] != run,
        ):
            symbol = 15 + corrections.number(RUN, max(block.run_symbols[count] - 15, 0), 3)
            if symbol == 15:
                symbol, run = block.lengths[listed_symbol(block, index)], 1
            else:
                run = corrections.near(
                    RUN, block.run_lengths[count], run, shortest_run(symbol), 138
                )
        block.run_symbols[count], block.run_lengths[count] = symbol, run
        index, count = index + run, count + 1
    block.run_count = count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict_run(block: cython.pointer[Block], index: cython.int) -> cython.int:
    """256 × symbol + count, for the lengths from `index` on. No run spans both alphabets."""
    lengths: cython.pointer[uint8_t] = block.lengths + listed_symbol(block, index)
    left: cython.int = block.literal_count - index
    is_first: cython.bint = index == 0 or left == 0
    if left <= 0:
        left += block.distance_count
    run: cython.int = 1
    while run < min(left, 6 if lengths[0] else 138) and lengths[run] == lengths[0]:
        run += 1
    if run >= 3 and not lengths[0]:
        return (17 if run < 11 else 18) << 8 | run
    if run >= 3 and not is_first and (lengths - 1)[0] == lengths[0]:
        return 16 << 8 | run
    return lengths[0] << 8 | 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict_header_lengths(
    block: cython.pointer[Block], guess: cython.pointer[Block]
) -> cython.void:
    """From the runs of `block`."""
    counts = cython.declare(uint32_t[19])
    memset(counts, 0, cython.sizeof(counts))
    index: cython.int
    for index in range(block.run_count):
        counts[block.run_symbols[index]] += 1
    choose_lengths(counts, 19, 7, guess.header_lengths)
    guess.header_count = 19
    while guess.header_count > 4 and not guess.header_lengths[LENGTH_ORDER[guess.header_count - 1]]:
        guess.header_count -= 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def predict_header(guess: cython.pointer[Block], counts: cython.pointer[uint32_t]) -> cython.void:
    """The dynamic header, and the kind that takes fewer bytes."""
    memset(guess, 0, cython.sizeof(Block))
    choose_lengths(counts, 286, 15, guess.lengths)
    choose_lengths(counts + DISTANCES, 30, 15, guess.lengths + DISTANCES)
    guess.literal_count, guess.distance_count = 286, 30
    while not guess.lengths[guess.literal_count - 1]:
        guess.literal_count -= 1
    while not guess.lengths[DISTANCES + guess.distance_count - 1]:
        guess.distance_count -= 1
    index: cython.int = 0
    while index < guess.literal_count + guess.distance_count:
        run: cython.int = predict_run(guess, index)
        guess.run_symbols[guess.run_count] = run >> 8
        guess.run_count += 1
        index += run & 255
    predict_header_lengths(guess, guess)
    dynamic: cython.longlong = 17 + 3 * guess.header_count
    fixed: cython.longlong = 3
    for index in range(guess.run_count):
        dynamic += guess.header_lengths[guess.run_symbols[index]] + run_bits(
            guess.run_symbols[index]
        )
    fixed_lengths = cython.declare(uint8_t[320])
    set_fixed_lengths(fixed_lengths)
    for index in range(320):
        count: cython.longlong = counts[index]
        dynamic += count * (guess.lengths[index] + extra_bits(index))
        fixed += count * (fixed_lengths[index] + extra_bits(index))
    guess.kind = FIXED if fixed + 7 >> 3 <= dynamic + 7 >> 3 else DYNAMIC
