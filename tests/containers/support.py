"""Shortcuts for the tests of containers."""

import io

import codec

LEVEL = 2


def packed(data, **options):
    """The frame of `data`, which is known to give it back."""
    frame = codec.compress(data, LEVEL, **options)
    assert codec.decompress(frame) == data
    return frame


def parts_of(frame):
    return codec.streams.summarize(io.BytesIO(frame)).parts
