"""What a compressed file holds, read from its records without decoding."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from codec._format.header import BaseName, Header
from codec._format.reader import Place
from codec._format.records import UNPACKED, BlockHead, Catalog, Kind, Note, SegmentMark
from codec._stream.choices.options import check_reading
from codec._stream.copies.distant import split_copies
from codec._stream.index import walk
from codec._stream.parity.layout import is_parity
from codec._stream.transfer.endpoints import End, made_seekable, open_source
from codec._util.binary import FieldReader

_PART_NAMES = {kind.value: kind.name.lower() for kind in Kind}


@dataclass(frozen=True)
class Base:
    """What an archive copies from: content of `size` bytes with a `digest`, once in a file `name`.

    `path` is where it lies now, or None if it is not beside the archive.
    """

    name: str
    size: int
    digest: str
    path: str | None


@dataclass
class Summary:
    """The totals of a compressed file, as `codec info` shows them.

    - `kind`: "symbols" if any frame holds those, else "bytes".
    - `models`, `memory`: the specs in the headers, and the bytes that the largest model needs.
    - `length`, `compressed_bytes`: the sizes before and after compression.
    - `frames`, `segments`, `blocks`, `stored_blocks`: how many there are.
    - `long`: whether any frame may hold distant copies.
    - `parity_bytes`: the size of the parity, whose frames are left out of the counts.
    - `bases`: a `Base` for each that it needs, directly or through another.
    - `catalog_bytes`: the size of its lists of tar members and of chunks.
    - `parts`: how many parts of each kind were taken apart, such as "deflate" or "array". One that
      crosses blocks counts in each.
    """

    kind: str = "bytes"
    models: list[str] = field(default_factory=list)
    memory: int = 0
    length: int = 0
    compressed_bytes: int = 0
    frames: int = 0
    segments: int = 0
    blocks: int = 0
    stored_blocks: int = 0
    long: bool = False
    parity_bytes: int = 0
    bases: list[Base] = field(default_factory=list)
    catalog_bytes: int = 0
    parts: dict[str, int] = field(default_factory=dict)

    def _add_parts(self, head: BlockHead, base_size: int | None) -> None:
        """`base_size` is None unless the frame is long."""
        plan = head.plan if base_size is None else split_copies(head, base_size)[1].plan
        reader = FieldReader(
            plan[len(UNPACKED) :] if plan.startswith(UNPACKED) else b"", "block plan"
        )
        while reader.remaining:
            name = _PART_NAMES.get(reader.varint(), "unknown")
            self.parts[name] = self.parts.get(name, 0) + reader.varint()

    def _add_frame(self, header: Header) -> None:
        self.frames += 1
        self.segments += 1
        self.long |= header.long
        if header.description is not None:
            self.kind = "symbols"
        spec = header.spec()
        if spec is not None:
            self.memory = max(self.memory, spec.memory or 0)
        if (name := _model_name(header)) not in self.models:
            self.models.append(name)


class BlockInfo(NamedTuple):
    """One block of a compressed file.

    - `frame`, `segment`: where it belongs, each counted from 0 through the whole file.
    - `model`: its frame's spec.
    - `offset`, `length`: its place in the uncompressed data, in bytes or symbols.
    - `position`, `size`: the place of its payload in the compressed data.
    - `stored`: whether the payload is the content as it is.
    """

    frame: int
    segment: int
    model: str
    offset: int
    length: int
    position: int
    size: int
    stored: bool


def summarize(source: End) -> Summary:
    """The `Summary` of a path or a binary file, without decoding. Damaged payloads go unnoticed."""
    summary, place, names = Summary(), Place(), list[BaseName]()
    base_size: int | None = None
    with open_source(source) as opened, made_seekable(opened) as file:
        for record in _without_parity(walk(file, place), place, summary):
            if isinstance(record, Header):
                summary._add_frame(record)
                names += record.bases
                base_size = record.base_size if record.long else None
            elif isinstance(record, Catalog):
                summary.catalog_bytes += record.size
            elif isinstance(record, SegmentMark):
                summary.segments += 1
            elif isinstance(record, BlockHead):
                summary.blocks += 1
                summary.stored_blocks += record.stored
                summary._add_parts(record, base_size)
        if names:
            options = check_reading({}, threads=1).of_file(opened)
            for (size, digest, name), path in options.bases().chain(names, options.path):
                summary.bases.append(Base(os.fsdecode(name), size, digest.hex(), path))
    summary.length, summary.compressed_bytes = place.total, place.position
    return summary


def blocks(source: End) -> Iterator[BlockInfo]:
    """The blocks of a path or a binary file, without decoding. Damage raises where it is met."""
    place, frame, segment, model = Place(), -1, -1, ""
    with open_source(source) as opened, made_seekable(opened) as file:
        for record in _without_parity(walk(file, place), place, Summary()):
            if isinstance(record, Header):
                frame, model = frame + 1, _model_name(record)
            if isinstance(record, Header | SegmentMark):
                segment += 1
            elif isinstance(record, BlockHead):
                length, size = record.length, record.size
                offset, position = place.total - length, place.position - size
                yield BlockInfo(
                    frame, segment, model, offset, length, position, size, record.stored
                )


def _without_parity(records: Iterator[Any], place: Place, summary: Summary) -> Iterator[Any]:
    """Holds each header back, since only the next record shows whether its frame is parity."""
    header, start, in_parity = None, 0, False
    for record in records:
        if isinstance(record, Header):
            header = record
            continue
        if header is not None:
            if not (in_parity := isinstance(record, Note) and is_parity(record)):
                yield header
            header = None
        if not in_parity:
            yield record
        if place.header is None:
            summary.parity_bytes += (place.position - start) * in_parity
            start, in_parity = place.position, False


def _model_name(header: Header) -> str:
    return f"primed:{header.prime.hex()}" if header.prime else str(header.spec() or "custom")
