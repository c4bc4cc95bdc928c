"""Classifies one window of bytes, best of a few KiB, by its histogram and its periodicity.

The thresholds are empirical, and only affect the compressed size.
"""

import re
from collections import Counter
from math import gcd, log2

from codec._content.statistics import (
    byte_counts,
    difference_counts,
    entropy_of,
    likeliest_stride,
    share_of,
    x86_patterns,
)
from codec._content.types import Content, ContentType

_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f\x1b"))
_HIGH = bytes(range(128, 256))
_PRINTABLE = bytes(range(32, 127))
_SAMPLE = 1 << 12  # Enough bytes for the statistics that take a pass each.
_QUOTED = re.compile(rb'"[^"\n]*"')
_NUMBER_WIDTHS = (1, 2, 3, 4, 6, 8, 12, 16)
_SAMPLED_LINES = 40
# The most bytes for each of `x86_patterns`: in code, and in data of which only some is code.
_X86_SPACING, _SOME_X86_SPACING = 150, 400


def classify(window: bytes) -> Content:
    """What `window` holds. It is not empty."""
    counts = byte_counts(window)
    # Archives pad text with runs of zeros, which any model codes for almost nothing.
    padding = 16 * window.count(bytes(16)) if counts[0] else 0
    counts[0] = max(0, counts[0] - padding * 9 // 8)
    controls = share_of(counts, _CONTROLS)
    zeros = share_of(counts, b"\0")  # They end the strings of a program or a catalogue.
    is_text = controls < 0.02 or (controls - zeros < 0.005 and zeros < 0.15 and _is_utf8(window))
    if is_text and sum(counts) * 8 > len(window):
        return _classify_text(window, counts)
    return (
        Content(ContentType.UTF16)
        if counts[0] * 30 > len(window) and _is_utf16(window[:_SAMPLE])
        else _classify_binary(window, is_mostly_printable(counts))
    )


def is_mostly_printable(counts: list[int]) -> bool:
    return share_of(counts, _PRINTABLE) > 0.65


def has_x86_code(data: bytes) -> bool:
    """Whether enough of `data`, which may be long and mixed, is code to make it worth a filter."""
    return x86_patterns(data) * _SOME_X86_SPACING > len(data)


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
        return Content(ContentType.DNA)
    used = 256 - counts.count(0)
    if used >= 64 and entropy_of(counts) > log2(used) - 0.1:  # As base64 is, of compressed data.
        return Content(ContentType.NOISE)
    text = window if counts[ord("\n")] >= counts[0] else window.replace(b"\0", b"\n")
    lines = text.split(b"\n", _SAMPLED_LINES + 1)[1:-1]  # The first and last may be incomplete.
    has_no_tags = share_of(counts, b"<>") < 0.04
    if has_no_tags and (delimiter := _delimiter(lines)):
        # Long or nested cells are made of words, so they are more like a log than a table.
        short_cells = counts[delimiter] * 24 > len(window) and share_of(counts, b"{<") < 0.003
        return Content(ContentType.TABLE if short_cells else ContentType.LOG, delimiter)
    if has_no_tags and (width := _record_width(window, lines)):
        return Content(ContentType.RECORDS, width)
    if share_of(counts, _HIGH) > 0.3:
        return Content(ContentType.SCRIPT if _is_utf8(window) else ContentType.PROSE)
    if share_of(counts, b"0123456789") > 0.12 and len(lines) >= 4 and has_no_tags:
        return Content(
            ContentType.LOG, ord(",") if counts[ord(",")] > counts[ord(" ")] else ord(" ")
        )
    if share_of(counts, b"<>{}[]()=_/\\#$&|+") > 0.025:
        return Content(ContentType.SOURCE)
    return Content(ContentType.PROSE)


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


def _classify_binary(window: bytes, is_printable: bool) -> Content:
    stride, votes = likeliest_stride(window)
    if x86_patterns(window) * _X86_SPACING > len(window) > votes * 10:
        return Content(ContentType.X86)
    sample = window[-_SAMPLE:]
    byte_entropy = entropy_of(byte_counts(sample))
    delta_entropies = {
        width: entropy_of(difference_counts(sample, width)) for width in _NUMBER_WIDTHS
    }
    # A multiple of the true width does about as well, so a longer one has a small handicap.
    width = min(delta_entropies, key=lambda width: delta_entropies[width] + 0.004 * width)
    # A sample of n random bytes falls short of 8 bits by about 184 / n.
    if min(byte_entropy, delta_entropies[width]) > 7.985 - 250 / len(sample) and votes * 200 < len(
        window
    ):
        return Content(ContentType.NOISE)
    stride_entropy = entropy_of(difference_counts(window[-_SAMPLE - stride :], stride))
    if (
        votes * 100 > len(window)
        and stride > 4
        and stride_entropy < min(byte_entropy, delta_entropies[width] + 0.05)
    ):
        return Content(ContentType.RECORDS, stride)
    if (
        is_printable and delta_entropies[width] > byte_entropy - 1
    ):  # Letters lie close together too.
        return Content(ContentType.BINARY)
    if delta_entropies[width] < byte_entropy - 0.15 or (
        width > 1 and delta_entropies[width] < delta_entropies[1] - 0.3
    ):
        return Content(ContentType.NUMBERS, width)
    return Content(ContentType.BINARY)
