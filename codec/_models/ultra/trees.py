"""Binarisation: the tree that turns a byte into binary decisions, fewer for a common byte.

A tree keeps its leaves in a fixed order, in which like characters are neighbours, so that a
decision means something: letter or not, vowel or not. A plan only says which bytes are common.
"""

import math
import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

from codec._models.ultra.characters import class_of

LENGTH_LIMIT = 8
# For each ideal code length n below the limit, the bytes whose share of the data is about 2**-n.
CodeLengths = tuple[bytes, ...]
NO_LENGTHS: CodeLengths = (b"",) * LENGTH_LIMIT

_LETTERS = b"aeiouyhwrlnmbpfvckgqxjzsdt"
PRINTED = b"\t\r\n ,;.!?:=\"'`)]}>([{<-_/\\|+*&#$%@^~0123456789" + _LETTERS.upper() + _LETTERS
_TEXT_ORDER = bytes([*(b for b in range(128) if b not in PRINTED), *PRINTED, *range(128, 256)])


def code_lengths_for(counts: Sequence[int]) -> CodeLengths:
    total = sum(counts)
    # Shares are squared so that whole numbers can round their logarithms.
    code_lengths = [
        ((2 * total**2 // n**2).bit_length() - 1) // 2 if n else math.inf for n in counts
    ]
    return tuple(
        bytes(b for b, g in enumerate(code_lengths) if g == bits) for bits in range(LENGTH_LIMIT)
    )


@lru_cache(maxsize=32)
def tree_for(size: int, is_text: bool, code_lengths: CodeLengths) -> dict[str, Any]:
    """The fields of the engine's `Tree` for the bytes below `size`, which is 256 if `is_text`."""
    order = _TEXT_ORDER if is_text else bytes(range(256))
    weights = [4 if is_text and 32 <= byte < 127 else 1 for byte in range(256)]
    for bits, members in enumerate(code_lengths):
        for byte in members:
            weights[byte] = 4096 >> bits
    below = [0, *accumulate(weights[byte] for byte in order)]
    groups = [_group_of(byte) if is_text else 0 for byte in order]
    children = [0] * 512

    def grow(low: int, high: int) -> int:
        def cost(rank: int) -> int:
            parts_a_group = groups[rank - 1] == groups[rank]
            imbalance = abs(2 * below[rank] - below[low] - below[high])
            # Keeping a group together is worth an imbalance of a fifth of the weight.
            return 5 * imbalance + parts_a_group * (below[high] - below[low])

        if high - low == 1:
            return 0
        node = min(range(low + 1, high), key=cost)
        children[2 * node : 2 * node + 2] = grow(low, node), grow(node, high)
        return node

    root = grow(0, size)
    return {
        "root": root,
        "salt": zlib.crc32(bytes([root, is_text, *children])),
        "children": children,
        "ranks": [order.index(byte) for byte in range(256)],
        "bytes": list(order),
    }


def _group_of(byte: int) -> int:
    if byte >= 128:  # It either goes on a character of UTF-8 or starts one.
        return 16 + (byte >= 0xC0)
    return class_of(" " if byte in b"\r\n" else chr(byte)) + 32 * (byte in b"aeiouyAEIOUY")


def decisions(tree: dict[str, Any], counts: Sequence[int]) -> int:
    """How many the counted bytes take."""
    total = 0
    for rank, count in zip(tree["ranks"], counts, strict=True):
        node = tree["root"] if count else 0
        while node:
            total += count
            node = tree["children"][2 * node + (rank >= node)]
    return total
