"""Any bytes as a file to take apart, and any fields, layouts and payloads to put together."""

from contextlib import suppress

from codec._containers.registry import new_container
from codec._containers.scanner import Scanner
from codec._content.shapes import likeliest_shape
from codec._content.types import Element
from codec._format.records import Kind
from codec._models.contract import BYTES
from codec._models.lz78.spec import LZ78
from codec._stream.coding.layout import Containers, Flattened, arrays_in
from codec._stream.coding.unpacked import UnpackingModel
from codec._util.binary import FieldReader
from codec._util.errors import CodecError

TAKE_APART, JOIN, PUT_TOGETHER, DECODE = range(4)
_ROOM = 1 << 17
_KINDS = [kind for kind in Kind if kind != Kind.ARRAY]


def check(data: bytes) -> None:
    """The preamble: what to do, a kind, and two bytes that say where the rest is cut in two."""
    if len(data) <= 4:
        return
    action, body, cut = data[0] % 4, data[4:], int.from_bytes(data[2:4])
    head, tail = body[:cut], body[cut:]
    if action == TAKE_APART:
        _round_trip([head, tail[: data[1]], tail[data[1] :]])
        return
    with suppress(CodecError):
        if action == JOIN:
            new_container(_KINDS[data[1] % len(_KINDS)]).join(head, tail, _ROOM, _ignore)
        elif action == PUT_TOGETHER:
            _put_together(Containers(), head, tail, tail)
        else:
            model = UnpackingModel(LZ78(memory=1 << 20)._build(BYTES))
            model.decode(body, 1 + data[1] % 4, on_progress=_ignore)


def _ignore(done: int) -> None:
    pass


def _put_together(containers: Containers, *streams: bytes) -> bytes:
    containers.room = _ROOM
    layout, plain, numbers = (FieldReader(stream, "block") for stream in streams)
    return containers.put_together(layout, plain, numbers, _ignore)


def _round_trip(blocks: list[bytes]) -> None:
    scanner, encoder, decoder = Scanner(_ROOM), Containers(), Containers()
    for block in filter(None, blocks):
        encoder.room = _ROOM
        tree = encoder.take_apart(block, scanner.parts(block), _ignore)
        arrays = list(arrays_in(tree))
        for array in arrays:
            array.spans = [(array.data, True)]
            if isinstance(array.context, Element):
                likeliest_shape(bytes(array.data), array.context)
        flat, numbers = Flattened(tree), b"".join(array.data for array in arrays)
        if _put_together(decoder, bytes(flat.layout), b"".join(flat.plain), numbers) != block:
            raise AssertionError("the parts gave other bytes back")
