"""Guesses about symbols that are numbered from 0, whose values say nothing of what they are."""

from codec._content.statistics import byte_counts


def word_separator(block: bytes) -> int:
    """The symbol most likely to be the blank, if this is text: the commonest."""
    counts = byte_counts(block)
    return counts.index(max(counts))


def bases_first(block: bytes, alphabet_size: int) -> bytes:
    """Four or five numbered symbols as A, C, G, T and N, which may have been sorted before T."""
    return bytes([0, 1, 2, 4, 3] if block.count(3) < block.count(4) else range(alphabet_size))
