"""Tells what kind of data a window holds. Only encoders ask, so any of this may change."""

import re
from collections import Counter
from math import gcd, log2
from typing import NamedTuple

from codec._models.mix.menus import ContentKind
from codec._models.mix.survey import (
    byte_counts,
    difference_counts,
    entropy_of,
    likeliest_stride,
    share_of,
)
from codec._transforms.x86.calls import x86_signs

_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f\x1b"))
_HIGH = bytes(range(128, 256))
_PRINTABLE = bytes(range(32, 127))
_SAMPLE = 1 << 12  # Enough bytes for the statistics that take a pass each.
_QUOTED = re.compile(rb'"[^"\n]*"')
_NUMBER_WIDTHS = (1, 2, 3, 4, 6, 8, 12, 16)


class Content(NamedTuple):
    kind: ContentKind
    parameter: int = 0


def classify(window: bytes) -> Content:
    """The recipe for `window`, which is not empty."""
    counts = byte_counts(window)
    # Archives pad text with runs of zeros, which any recipe codes for almost nothing.
    padding = 16 * window.count(bytes(16)) if counts[0] else 0
    counts[0] = max(0, counts[0] - padding * 9 // 8)
    controls = share_of(counts, _CONTROLS)
    zeros = share_of(counts, b"\0")  # They end the strings of a program or a catalogue.
    is_text = controls < 0.02 or (controls - zeros < 0.005 and zeros < 0.15 and _is_utf8(window))
    if is_text and sum(counts) * 8 > len(window):
        return _classify_text(window, counts)
    return (
        Content(ContentKind.UTF16)
        if counts[0] * 30 > len(window) and _is_utf16(window[:_SAMPLE])
        else _classify_binary(window, is_wordy(counts))
    )


def is_wordy(counts: list[int]) -> bool:
    return share_of(counts, _PRINTABLE) > 0.65


def _is_utf8(window: bytes) -> bool:
    sample = window[:_SAMPLE]
    return len(sample.decode(errors="ignore").encode()) > 0.95 * len(sample)


def _is_utf16(window: bytes) -> bool:
    """Whether every other byte is one of few, and the rest spell words or lines."""
    for start in (0, 1):
        lows, highs = byte_counts(window[start::2]), byte_counts(window[1 - start :: 2])
        alphabetic = highs[0] + max(highs[1:16]) > 0.47 * len(window)
        if (
            alphabetic
            and share_of(lows, b"\0") < 0.02 < share_of(lows, b" \n,\t")
            and entropy_of(lows) < 6
        ):
            return True
    return False


def _classify_text(window: bytes, counts: list[int]) -> Content:
    if share_of(counts, b"ACGTUNacgtun\r\n") > 0.9:
        return Content(ContentKind.DNA)
    used = 256 - counts.count(0)
    if used >= 64 and entropy_of(counts) > log2(used) - 0.1:  # As base64 is, of compressed data.
        return Content(ContentKind.NOISE)
    lines = (window if counts[10] >= counts[0] else window.replace(b"\0", b"\n")).split(b"\n", 41)[
        1:-1
    ]
    if share_of(counts, b"<>") < 0.04 and (delimiter := _delimiter(lines)):
        # The recipe for tables knows little of words, which long or nested cells are made of.
        short_cells = counts[delimiter] * 24 > len(window) and share_of(counts, b"{<") < 0.003
        return Content(ContentKind.TABLE if short_cells else ContentKind.LOG, delimiter)
    if share_of(counts, b"<>") < 0.04 and (width := _record_width(window, lines)):
        return Content(ContentKind.RECORDS, width)
    if share_of(counts, _HIGH) > 0.3:
        return Content(ContentKind.SCRIPT if _is_utf8(window) else ContentKind.PROSE)
    if (
        share_of(counts, b"0123456789") > 0.12
        and len(lines) >= 4
        and share_of(counts, b"<>") < 0.04
    ):
        return Content(
            ContentKind.LOG, ord(",") if counts[ord(",")] > counts[ord(" ")] else ord(" ")
        )
    if share_of(counts, b"<>{}[]()=_/\\#$&|+") > 0.025:
        return Content(ContentKind.MARKUP)
    return Content(ContentKind.PROSE)


def _record_width(window: bytes, lines: list[bytes]) -> int:
    """The width of text whose fields keep to their columns, or 0."""
    period = gcd(*(len(line) + 1 for line in lines))  # 0 for no lines.
    if 0 < period <= 4:
        return 0
    width, votes = likeliest_stride(window)
    return width if period % width == 0 and width > 4 and votes * 25 > len(window) else 0


def _delimiter(lines: list[bytes]) -> int:
    """The byte that cuts most of `lines` into the same number of fields, or 0."""
    if len(lines) < 6:
        return 0
    bare = _QUOTED.sub(b"", b"\n".join(lines))
    for delimiter in b"\t,;|":
        if bare.count(delimiter) < 0.8 * len(lines):
            continue
        counts = Counter(line.count(delimiter) for line in bare.split(b"\n"))
        fields, agreeing = counts.most_common(1)[0]
        if fields and agreeing >= (0.8 if fields > 1 else 1) * len(lines):
            return delimiter
    return 0


def _classify_binary(window: bytes, wordy: bool) -> Content:
    stride, votes = likeliest_stride(window)
    if x86_signs(window) * 150 > len(window) > votes * 10:
        return Content(ContentKind.X86)
    sample = window[-_SAMPLE:]
    plain = entropy_of(byte_counts(sample))
    spreads = {width: entropy_of(difference_counts(sample, width)) for width in _NUMBER_WIDTHS}
    width = min(spreads, key=lambda width: spreads[width] + 0.004 * width)
    # A sample of n random bytes falls short of 8 bits by about 184 / n.
    if min(plain, spreads[width]) > 7.985 - 250 / len(sample) and votes * 200 < len(window):
        return Content(ContentKind.NOISE)
    spread = entropy_of(difference_counts(window[-_SAMPLE - stride :], stride))
    if votes * 100 > len(window) and stride > 4 and spread < min(plain, spreads[width] + 0.05):
        return Content(ContentKind.RECORDS, stride)
    if wordy and spreads[width] > plain - 1:  # Letters lie close together too.
        return Content(ContentKind.BINARY)
    if spreads[width] < plain - 0.15 or (width > 1 and spreads[width] < spreads[1] - 0.3):
        return Content(ContentKind.NUMBERS, width)
    return Content(ContentKind.BINARY)
