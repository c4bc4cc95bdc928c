"""A model that was trained on remapped characters, as primed frames use it.

Their blocks have no plan, so unlike a header's transform this one is not told its length.
"""

from array import array
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

from codec._coding.range_coder import Decoder
from codec._language.backends.coded_text import CodedText
from codec._models.block_model import Block, BlockModel
from codec._transforms.remap import CharacterRemap
from codec._util.errors import DamagedError
from codec._util.progress import ProgressCallback, scaled

_LONGEST = 4  # Bytes in a character.
_ROUND = 1 << 15  # The most codes decoded between reports of progress.


class RemappedModel(BlockModel):
    """Codes any bytes, by remapping them on their way to `model`."""

    def __init__(self, model: BlockModel, remap: CharacterRemap) -> None:
        super().__init__(256)
        self._model = model
        self._remap = remap

    def encode(self, symbols: Any, plan: bytes = b"", **options: Any) -> bytes:
        return self._in_codes(self._model.encode, bytes(symbols), plan, **options)

    def learn(self, symbols: Any, plan: bytes = b"", **options: Any) -> int:
        return self._in_codes(self._model.learn, bytes(symbols), plan, **options)

    def decode(self, payload: Any, count: int, plan: bytes = b"", **options: Any) -> bytearray:
        self.refuse_plan(plan)
        decoder, data, breaks = Decoder(bytes(payload)), bytearray(), set(options.get("breaks", ()))
        for start, stop in pairwise(sorted({0, count, *breaks})):
            if start in breaks:
                self._model.forget_context()
            data += self._decode(decoder, stop - start, options.get("on_progress"))
        return data

    def _in_codes(
        self,
        code: Callable[..., Any],
        data: bytes,
        plan: bytes,
        on_progress: ProgressCallback | None = None,
        breaks: Iterable[int] = (),
        surprisal: Any = None,
    ) -> Any:
        """A character's first byte gets the surprisal of all its codes."""
        self.refuse_plan(plan)
        coded = CodedText(bytearray(data), sorted(breaks)).remapped(self._remap)
        bits = None if surprisal is None else array("d", bytes(8 * len(coded.codes)))
        on_progress = scaled(on_progress, len(data), len(coded.codes))
        result = code(coded.codes, breaks=coded.breaks, surprisal=bits, on_progress=on_progress)
        if bits is not None:
            spread, byte, at = array("d", bytes(8 * len(data))), 0, 0
            sizes: dict[int, tuple[int, int]] = {}
            for point in map(ord, data.decode("utf-8", "surrogateescape")):
                if point not in sizes:
                    spelling = chr(point).encode("utf-8", "surrogateescape")
                    sizes[point] = len(spelling), len(self._remap.shorten(spelling))
                spread[byte] = sum(bits[at : at + sizes[point][1]])
                byte, at = byte + sizes[point][0], at + sizes[point][1]
            memoryview(surprisal)[:] = spread
        return result

    def _decode(
        self, decoder: Decoder, count: int, on_progress: ProgressCallback | None
    ) -> bytearray:
        """A block says how many bytes it has, so each round takes only codes that must be there."""
        data, rest = bytearray(), b""
        while len(data) < count:
            certain = min(max(1, (count - len(data)) // _LONGEST), _ROUND)
            block = Block(bytearray(certain), 1, (), None, None)
            self._model.code_block(decoder, block, b"")
            expanded, rest = self._remap.expand(rest + block.buffer)
            data += expanded
            if on_progress:
                on_progress(len(expanded))
        if len(data) > count or rest:
            raise DamagedError("damaged block: it ends inside a character")
        return data
