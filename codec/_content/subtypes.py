"""Finer distinctions within a part, for callers that can afford to search it with patterns."""

import re

from codec._content.statistics import byte_counts, share_of
from codec._content.types import Content, ContentType

_SAMPLE = 1 << 16
_MOVE_OF_64_BITS = re.compile(rb"[\x48\x4c][\x89\x8b\x8d]")  # REX.W, then MOV or LEA.
_FASTQ_READ = re.compile(rb"\n[ACGTN]{20,}\r?\n\+")
_MARKUP_TOKENS = (b'":', b"</", b"/>")
# The most bytes for each of those three, on average, in content of their type.
_MOVE_SPACING, _READ_SPACING, _MARKUP_SPACING = 200, 2000, 150
_LEAST_BRACKETS = 0.02  # Of the bytes of source code.
_MAY_BE_MARKUP = {
    ContentType.PROSE, ContentType.SCRIPT, ContentType.SOURCE, ContentType.LOG, ContentType.DNA,
}  # fmt: skip


def refined(content: Content, data: bytes) -> Content:
    """What `data` is in more detail, given that it was classified as `content`."""
    sample = data[:_SAMPLE]
    if content.type == ContentType.UTF16:  # The high bytes vary less.
        is_big_endian = max(byte_counts(sample[::2])) > max(byte_counts(sample[1::2]))
        return Content(ContentType.UTF16, int(is_big_endian))
    is_x86 = content.type == ContentType.X86
    if is_x86 and len(_MOVE_OF_64_BITS.findall(sample)) * _MOVE_SPACING > len(sample):
        return Content(ContentType.X86_64)
    if len(_FASTQ_READ.findall(sample)) * _READ_SPACING > len(sample):
        return Content(ContentType.FASTQ)
    if content.type in _MAY_BE_MARKUP:
        if sum(map(sample.count, _MARKUP_TOKENS)) * _MARKUP_SPACING > len(sample):
            return Content(ContentType.MARKUP)
        is_source = content.type == ContentType.SOURCE
        if is_source and share_of(byte_counts(sample), b"{}[]()=_") < _LEAST_BRACKETS:
            return Content(ContentType.PROSE)
    return content
