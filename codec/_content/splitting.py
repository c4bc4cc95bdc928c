"""Cuts blocks into parts, each of one type of content."""

from itertools import groupby, pairwise

from codec._content.classifier import classify
from codec._content.statistics import likeliest_stride
from codec._content.types import Content, ContentType, Part

WINDOW = 1 << 14  # The bytes that are classified at a time.
# Types that a model may confuse at little cost, and the windows that a change among them must last.
_SIMILAR = {
    (ContentType.PROSE, ContentType.SOURCE, ContentType.LOG): 12,
    (ContentType.BINARY, ContentType.RECORDS, ContentType.NUMBERS): 3,
}
_GROUPS = {member: (group, windows) for group, windows in _SIMILAR.items() for member in group}


class Splitter:
    """Takes the blocks of one input in order, so that a type carries on from one to the next."""

    def __init__(self) -> None:
        self._current: dict[tuple[ContentType, ...], Content] = {}  # By group of similar types.

    def parts(self, block: bytes) -> list[Part]:
        """They cover `block`, which is not empty, and neighbours differ in content."""
        count = max(1, round(len(block) / WINDOW))
        edges = [*range(0, count * WINDOW, WINDOW), len(block)]
        contents = _classified([block[start:stop] for start, stop in pairwise(edges)])
        parts, first = [], 0
        for content, windows in groupby(self._smoothed(contents)):
            last = first + len(list(windows))
            parts.append(Part(edges[first], edges[last], content))
            first = last
        return parts

    def _smoothed(self, contents: list[Content]) -> list[Content]:
        """Hysteresis: a model learns each type anew, so brief changes to a similar one lose."""
        smoothed = []
        for index, content in enumerate(contents):
            if content.type in _GROUPS:
                group, windows = _GROUPS[content.type]
                ahead = [each for each in contents[index:] if each.type in group][:windows]
                current = self._current.setdefault(group, max(ahead, key=ahead.count))
                if 4 * ahead.count(content) >= 3 * windows and current not in ahead[: windows // 2]:
                    self._current[group] = content
                content = self._current[group]
            smoothed.append(content)
        return smoothed


def _classified(windows: list[bytes]) -> list[Content]:
    """Each window's content. A binary one with the stride of another's records is records too."""
    contents = [classify(window) for window in windows]
    widths = {content.parameter for content in contents if content.type == ContentType.RECORDS}
    for index, window in enumerate(windows):
        is_binary = contents[index].type == ContentType.BINARY
        if widths and is_binary and (width := likeliest_stride(window)[0]) in widths:
            contents[index] = Content(ContentType.RECORDS, width)
    return contents
