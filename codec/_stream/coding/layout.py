"""A block as a tree of parts, and that tree as a layout, plain bytes and numbers.

docs/format/containers.md specifies it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from codec._containers.contract import Container, Part
from codec._containers.registry import new_container
from codec._format.records import MAX_DEPTH, Kind
from codec._util.binary import FieldReader, counted, varint
from codec._util.errors import DamagedError, UnsupportedError
from codec._util.progress import ProgressCallback

_END = 0  # In place of a kind.


@dataclass
class Array:
    data: memoryview
    context: Any
    # Its bytes in order, each with whether `numeric` takes them. The others go as plain bytes.
    spans: list[tuple[memoryview, bool]] = field(default_factory=list)


class Opened(NamedTuple):
    kind: Kind
    fields: bytes
    content: "Tree"


Tree = list[memoryview | Array | Opened]


def arrays_in(tree: Tree) -> Iterator[Array]:
    for node in tree:
        if isinstance(node, Array):
            yield node
        elif isinstance(node, Opened):
            yield from arrays_in(node.content)


class Flattened:
    """A tree's `layout` and its `plain` bytes, and the `counts` of its parts."""

    def __init__(self, tree: Tree) -> None:
        self.layout = bytearray()
        self.plain: list[memoryview] = []
        self.counts: Counter[Kind] = Counter()
        self._add(tree)

    def _add(self, tree: Tree) -> None:
        gap = 0
        for node in tree:
            if isinstance(node, Opened):
                self.layout += varint(gap) + varint(node.kind) + counted(node.fields)
                self._add(node.content)
                self.counts[node.kind], gap = self.counts[node.kind] + 1, 0
                continue
            spans = (
                node.spans or [(node.data, False)] if isinstance(node, Array) else [(node, False)]
            )
            for data, is_numeric in spans:
                if is_numeric:
                    self.layout += varint(gap) + varint(Kind.ARRAY) + varint(len(data))
                    self.counts[Kind.ARRAY], gap = self.counts[Kind.ARRAY] + 1, 0
                else:
                    self.plain.append(data)
                    gap += len(data)
        self.layout += varint(gap) + varint(_END)


class Containers:
    """Those of one segment, which remember its earlier parts. An encoder's equal a decoder's."""

    def __init__(self) -> None:
        self._containers: dict[tuple[int, Kind], Container] = {}
        self.room = 0  # What the parts and contents of the block at hand may still add up to.

    def take_apart(
        self, data: bytes, parts: Sequence[Part], poll: ProgressCallback, depth: int = 0
    ) -> Tree:
        """With those of `parts` that can be put together again."""
        tree: Tree = []
        view, position = memoryview(data), 0
        for part in parts:
            original, node = view[part.start : part.stop], None
            if part.kind != Kind.ARRAY:
                node = self._open(bytes(original), part, poll, depth)
            if node or part.kind == Kind.ARRAY:
                tree += view[position : part.start], node or Array(original, part.context)
                position = part.stop
        return [*tree, view[position:]]

    def put_together(
        self,
        layout: FieldReader,
        plain: FieldReader,
        numbers: FieldReader,
        poll: ProgressCallback,
        depth: int = 0,
    ) -> bytes:
        pieces = [plain.take(layout.varint())]
        while (number := layout.varint()) != _END:
            if number > max(Kind):
                raise UnsupportedError.of(f"kind of part {number}")
            if depth == MAX_DEPTH:
                raise layout.damaged("its parts lie too deep")
            if number == Kind.ARRAY:
                pieces.append(numbers.take(layout.varint()))
            else:
                fields = layout.counted()
                content = self.put_together(layout, plain, numbers, poll, depth + 1)
                self.room -= len(content)
                if self.room < 0:
                    raise layout.damaged("its parts hold too much")
                container = self._container(depth, Kind(number))
                pieces.append(container.join(fields, content, self.room, poll))
                self.room -= len(pieces[-1])
            if not pieces[-1]:
                raise layout.damaged("a part is empty")
            pieces.append(plain.take(layout.varint()))
        return b"".join(pieces)

    def _container(self, depth: int, kind: Kind) -> Container:
        if (depth, kind) not in self._containers:
            self._containers[depth, kind] = new_container(kind)
        return self._containers[depth, kind]

    def _open(self, data: bytes, part: Part, poll: ProgressCallback, depth: int) -> Opened | None:
        container = self._container(depth, part.kind)
        if len(data) + part.size > self.room or not (
            split := container.split(data, part.context, poll)
        ):
            return None
        (fields, content), trial = split, copy(container)
        needed = len(data) + len(content)
        try:
            if needed > self.room or trial.join(fields, content, len(data), poll) != data:
                return None
        except DamagedError:
            return None
        self.room -= needed
        self._containers[depth, part.kind] = trial
        return Opened(part.kind, fields, self.take_apart(content, part.inner, poll, depth + 1))
