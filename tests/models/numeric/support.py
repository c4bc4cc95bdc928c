"""Shortcuts for the tests of arrays."""

import struct

import codec
from codec._format.reader import RecordParser
from codec._format.records import BlockRecord
from codec._models.numeric.plan import ArrayPlan


def plans_of(frame):
    """Each block's plan as an array, or None where the block was coded as bytes."""
    parser = RecordParser()
    parser.feed(frame)
    header, *records = parser
    heads = [record.head for record in records if isinstance(record, BlockRecord)]
    is_numeric = isinstance(header.spec(), codec.models.Numeric)
    return [
        ArrayPlan.unpack(head.plan, head.length) if is_numeric and any(head.plan[:1]) else None
        for head in heads
    ]


def wave_file(samples, width=None, *, claimed=None, extensible=False, before=b"", after=b""):
    """`samples` has a column for each channel. `width` keeps only so many low bytes."""
    channels, width = samples.shape[1], width or samples.itemsize
    data = samples.view("u1").reshape(-1, samples.itemsize)[:, :width].tobytes()
    coding = 3 if samples.dtype.kind == "f" else 1
    fields = (channels, 8000, 8000 * width * channels, width * channels, 8 * width)
    form = struct.pack("<HHIIHH", 0xFFFE if extensible else coding, *fields)
    if extensible:
        form += struct.pack("<HHIH14x", 22, 8 * width, 0, coding)
    size = len(data) if claimed is None else claimed
    body = (
        b"WAVE" + chunk(b"fmt ", form) + before + b"data" + struct.pack("<I", size) + data + after
    )
    return b"RIFF" + struct.pack("<I", len(body)) + body


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)
