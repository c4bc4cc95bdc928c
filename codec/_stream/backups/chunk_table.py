"""The chunks that a frame's bases have, by hash. It takes 28 bytes for each.

An archive lists only its new chunks. The others are those of its own bases, where it copies them.
"""

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from codec._format import records
from codec._stream.backups.archive import ArchiveContent
from codec._stream.backups.catalogs import listed_chunks
from codec._stream.backups.chunks import HASH_SIZE, Chunk, Chunker
from codec._stream.backups.contents import Content, JoinedContent
from codec._stream.backups.tar import TarScanner

# Rows of (start, stop, shift), in order and apart: those bytes lie `shift` further on in the bases.
Placement = np.ndarray


class ChunkTable:
    """For those of `bases` whose indices are `chosen`."""

    def __init__(self, bases: JoinedContent, chosen: Iterable[int]) -> None:
        hashes, places, lengths = bytearray(), array("q"), array("i")
        for index in chosen:
            base = bases.contents[index]
            pending = [(base, np.array([[0, base.size, bases.starts[index]]]))]
            while pending:
                content, placement = pending.pop()
                for found in _placed(_chunks_of(content), placement):
                    hashes += found[0].tobytes()
                    places.frombytes(found[1].tobytes())
                    lengths.frombytes(found[2].tobytes())
                pending += _own_bases(content, placement)
        pairs = np.frombuffer(hashes, "u8").reshape(-1, 2)
        order = np.argsort(pairs[:, 0], kind="stable")
        self._keys, self._checks = pairs[order, 0], pairs[order, 1]
        del pairs, hashes
        self._places = np.frombuffer(places, np.int64)[order]
        self._lengths = np.frombuffer(lengths, np.int32)[order]

    def __len__(self) -> int:
        return len(self._keys)

    def find(self, chunk: Chunk) -> int | None:
        key, check = np.frombuffer(chunk.hash, "u8")
        at = self._keys.searchsorted(key)
        if at == len(self._keys) or (self._keys[at], self._checks[at]) != (key, check):
            return None
        return int(self._places[at]) if self._lengths[at] == chunk.length else None


def _chunks_of(content: Content) -> Iterator[tuple[int, int, bytes]]:
    """From its catalog, or else from its bytes."""
    payload = content.catalog(records.CHUNKS) if isinstance(content, ArchiveContent) else None
    if payload is not None:
        yield from listed_chunks(payload)
        return
    scanner, chunker = TarScanner(), Chunker()
    for piece in content.pieces():
        for chunks, whole in chunker.feed(piece, scanner.feed(piece)):
            yield from [*chunks, whole] if whole else chunks
    for chunks, whole in chunker.finish():
        yield from [*chunks, whole] if whole else chunks


def _placed(
    chunks: Iterable[tuple[int, int, bytes]], placement: Placement
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The hashes, places and lengths of those that lie wholly in one row, some at a time."""
    rows, kind = (
        iter(chunks),
        np.dtype([("start", "i8"), ("length", "i4"), ("hash", f"V{HASH_SIZE}")]),
    )
    while len(some := np.fromiter(islice(rows, 1 << 16), kind)):
        row = placement[np.maximum(placement[:, 0].searchsorted(some["start"], "right") - 1, 0)]
        inside = (row[:, 0] <= some["start"]) & (some["start"] + some["length"] <= row[:, 1])
        yield some["hash"][inside], (some["start"] + row[:, 2])[inside], some["length"][inside]


def _own_bases(content: Content, placement: Placement) -> Iterator[tuple[Content, Placement]]:
    """Each base of `content`, with the placement of what is copied from it."""
    if not isinstance(content, ArchiveContent) or content.catalog(records.CHUNKS) is None:
        return
    bases, moves = content.bases(), list[list[int]]()
    for cut in content.base_copies():
        first = max(int(placement[:, 0].searchsorted(cut.start, "right")) - 1, 0)
        back = cut.distance - bases.size  # From a place in `content` to that in its bases.
        for start, stop, shift in placement[
            first : placement[:, 0].searchsorted(cut.stop)
        ].tolist():
            start, stop = max(start, cut.start) - back, min(stop, cut.stop) - back
            if moves and moves[-1][1:] == [start, shift + back]:
                moves[-1][1] = stop
            elif start < stop:
                moves.append([start, stop, shift + back])
    apart = _without_overlaps(moves)
    for base, origin in zip(bases.contents, bases.starts, strict=False):
        own = apart[(apart[:, 1] > origin) & (apart[:, 0] < origin + base.size)]
        if len(own):
            yield base, own + np.array([-origin, -origin, origin])


def _without_overlaps(moves: list[list[int]]) -> Placement:
    """Of bytes that are copied to several places, one is enough."""
    kept: list[list[int]] = []
    for start, stop, shift in sorted(moves, key=lambda move: (move[0], -move[1])):
        start = max(start, kept[-1][1]) if kept else start
        if start < stop:
            kept.append([start, stop, shift])
    return np.array(kept, np.int64).reshape(-1, 3)
