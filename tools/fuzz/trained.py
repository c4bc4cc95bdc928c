"""Any bytes as a .sgm file: it is refused with CodecError, or the model works."""

from contextlib import suppress
from zlib import crc32

import codec
from codec._language import sgm
from codec._language.backends.contract import Adaptive, Trainable
from codec._util.binary import FieldReader, counted, varint

_TEXT = "the tide came in"
# Saving after an update trains any recurrent network anew, for many seconds under the sanitizers.
_MOST_REFITTED = 100_000


def check(data: bytes) -> None:
    """The input is the model's counted description, then its learned state."""
    with suppress(codec.CodecError):
        _load(_sealed(sgm.MAGIC + data))  # The same bytes try the container too.
    try:
        fields = FieldReader(data, "input")
        description, learned = fields.counted(), fields.take(fields.remaining)
        sections = b"".join(varint(0) + counted(part) for part in (description, learned))
        start = sgm.MAGIC + varint(sgm.VERSION) + sgm._hash(description, learned)
        model = _load(_sealed(start + sections))
    except codec.CodecError:
        return
    _use(model)
    if len(data) < _MOST_REFITTED:
        with suppress(codec.CodecError):
            model._pack()


def _sealed(body: bytes) -> bytes:
    return body + crc32(body).to_bytes(4, "little")


def _load(file: bytes) -> codec.Model:
    return codec.Model._unpack(file, "1G")  # A pretrained network sets most of that aside.


def _use(model: codec.Model) -> None:
    text = _TEXT.encode() if model.symbols == "bytes" else _TEXT
    with suppress(codec.CodecError, ValueError):  # A model may know nothing to generate from.
        model.generate(8, prompt=text, seed=0)
        model.generate(8, prompt=text, temperature=0.5, seed=0)
        model.generate(8, prompt=text, top_k=3, top_p=0.9, seed=0)
    with suppress(codec.CodecError):
        cursor = model.cursor(text)
        cursor.predict()
        model.score(text)
        if isinstance(model._backend, Adaptive):
            model.score(text, adaptive=True)
        if model._backend.kind.primes:
            message = _TEXT.encode() * 3
            if codec.decompress(codec.compress(message, prime=model), prime=model) != message:
                raise AssertionError("a primed frame gave other bytes back")
        model._pack()
        if isinstance(model._backend, Trainable):
            model.update(text)
        cursor.top(3)
