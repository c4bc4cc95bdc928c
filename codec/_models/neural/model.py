"""A network as a model of bytes. The encoder tries `mix` on each block too, and keeps the better.

A block's plan is empty, or a byte of flags followed, for PLAIN, by the plan of `mix`.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from codec._models.block_model import Block, BlockModel
from codec._models.contract import BYTES
from codec._models.mix.spec import Mix
from codec._models.neural.layout import code_layout, lay_out, runs_of
from codec._models.neural.recorder import Recorder
from codec._models.neural.steps import code_number, code_rare
from codec._models.neural.text_coder import TextCoder
from codec._models.neural.transformer import Transformer
from codec._models.neural.vocabulary import Vocabulary
from codec._models.neural.weights import Weights
from codec._util.errors import DamagedError
from codec._util.extras import MissingExtraError
from codec._util.progress import ProgressCallback

CONTINUES, PLAIN = 1, 2
_MAX_PLAN = 1 << 16
_PROBED = 1 << 17  # Of so much text, a sample is tried first.
# On that sample, the network must need less than this share of `mix`'s bits.
_PROMISING_RATIO = 0.96
_BLOCK_OVERHEAD = 11  # The coder's last words and a block's size take no more bytes.


def _mix_for(count: int) -> Any:
    """The format fixes its level and memory."""
    return Mix(level=9, memory=min(16 + (count >> 11), 256) << 20)._build(BYTES)


def _text_mask(runs: list[int]) -> Any:
    return np.repeat(np.arange(len(runs)) % 2 == 0, runs)


def _inner(data: Any, breaks: list[int], bits: Any, on_progress: ProgressCallback) -> Block:
    return Block(bytearray(data), 1, breaks, bits, on_progress)


class NeuralModel(BlockModel):
    """A block leaves only the side that coded it, since a decoder runs no other."""

    def __init__(self, weights: Weights, vocabulary: Vocabulary) -> None:
        super().__init__(256)
        self._network, self._vocabulary = Transformer(weights), vocabulary
        self._parts = weights, vocabulary
        self._plain: Any = None
        self._text: TextCoder | None = None
        self._rest: Any = None  # For the binary data between texts.
        # Whether a decoder is sure to have this state. It is not after a block that a frame may
        # have stored, as it would then learn that block with a tokenizer of its own.
        self._shared = False

    def forget_context(self) -> None:
        for part in filter(None, (self._plain, self._text, self._rest)):
            part.forget_context()

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        data, flags = bytes(symbols), CONTINUES * self._shared
        if not data or any(runs_of(data)[::2]):
            return bytes([flags]) if flags else b""
        if not (self._shared and self._plain):
            self._plain = _mix_for(len(data))
        return bytes([flags | PLAIN]) + self._plain.plan(data, breaks, in_order=in_order)

    def learn(self, symbols: Any, plan: bytes = b"", **options: Any) -> int:
        try:
            return super().learn(symbols, plan, **options)
        except MissingExtraError:
            if options.get("surprisal") is not None:
                raise
            self._shared = False  # A reader needs no tokenizer: nothing builds on a stored block.
            return 0

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        flags = plan[0] if plan else 0
        if flags > CONTINUES | PLAIN or (len(plan) > 1 and not flags & PLAIN):
            raise DamagedError("damaged block: its plan is not that of a network")
        if not flags & CONTINUES:
            self._plain = self._text = self._rest = None
        self._shared = True
        if not block.count:
            return
        breaks, on_progress = sorted(block.breaks), block.on_progress or (lambda _: None)
        if flags & PLAIN:
            self._plain = self._plain or _mix_for(block.count)
            self._plain.code_block(coder, block, plan[1:])
        elif not coder.decoding:
            self._choose(coder, block, breaks, on_progress)
        elif code_rare(coder, False):
            self._text = self._rest = None
            self._code_plain(coder, block)
        else:
            self._plain = None
            self._code_network(coder, block.buffer, breaks, None, on_progress)

    def _choose(
        self, coder: Any, block: Any, breaks: list[int], on_progress: ProgressCallback
    ) -> None:
        plain, network = Recorder(), Recorder()
        bits = [None if block.bits is None else np.zeros(block.count) for _ in range(2)]
        code_rare(plain, True)
        self._code_plain(plain, _inner(block.buffer, breaks, bits[0], lambda _: on_progress(0)))
        if helps := self._is_promising(block.buffer, on_progress):
            code_rare(network, False)
            self._code_network(network, block.buffer, breaks, bits[1], on_progress)
            helps = network.whole_bits < plain.whole_bits
        else:
            on_progress(block.count)
        if helps:
            self._plain = None
        else:
            self._text = self._rest = None
        better = network if helps else plain
        better.replay(coder)
        self._shared = better.whole_bits // 8 + _BLOCK_OVERHEAD < block.count
        if block.bits is not None:
            np.asarray(block.bits)[:] = bits[helps]

    def _is_promising(self, data: bytearray, on_progress: ProgressCallback) -> bool:
        """A network gains most on a short text, so one that fails a sample would waste minutes."""
        text = np.frombuffer(data, np.uint8)[_text_mask(runs_of(bytes(data)))]
        if len(text) < _PROBED:
            return len(text) > 0
        sample = bytearray().join(part[: _PROBED // 128].data for part in np.array_split(text, 8))
        trial, plain, network = NeuralModel(*self._parts), Recorder(), Recorder()
        trial._code_plain(plain, _inner(sample, [], None, lambda _: on_progress(0)))
        trial._code_network(network, sample, [], None, lambda _: on_progress(0))
        return network.whole_bits < _PROMISING_RATIO * plain.whole_bits

    def _code_plain(self, coder: Any, block: Any) -> None:
        self._plain = self._plain or _mix_for(block.count)
        _code_planned(self._plain, coder, block)

    def _code_network(
        self,
        coder: Any,
        data: bytearray,
        breaks: list[int],
        bits: Any,
        on_progress: ProgressCallback,
    ) -> None:
        count = len(data)
        layout = code_layout(coder, None if coder.decoding else lay_out(bytes(data), breaks), count)
        if breaks and len(layout.runs) > 1:
            raise DamagedError("damaged block: it has both runs and separate sequences")
        is_text = _text_mask(layout.runs)
        whole = np.frombuffer(data, np.uint8)
        for chosen in (~is_text, is_text):
            part = bytearray(whole[chosen].data)
            spent = None if bits is None else np.zeros(len(part))
            if chosen is is_text:
                table_bits = min(max(count.bit_length() + 2, 16), 19)
                self._text = self._text or TextCoder(self._network, self._vocabulary, table_bits)
                self._text.code(coder, part, layout, breaks, spent, on_progress)
            elif part:
                self._rest = self._rest or _mix_for(len(part))
                _code_planned(self._rest, coder, inner := _inner(part, [], spent, on_progress))
                part = inner.buffer
            whole[chosen] = np.frombuffer(part, np.uint8)
            if bits is not None:
                bits[chosen] = spent


def _code_planned(model: Any, coder: Any, block: Any) -> None:
    """A block of `mix`, with its plan among the words."""
    unplanned = coder.decoding or block.count < 64  # A plan would cost more than it saves.
    plan = b"" if unplanned else model.plan(block.buffer, block.breaks, in_order=True)
    plan = plan if len(plan) < _MAX_PLAN else b""
    width = code_number(coder, len(plan).bit_length(), _MAX_PLAN.bit_length())
    size = code_number(coder, len(plan), 1 << width)
    plan = bytes(code_number(coder, byte, 256) for byte in plan.ljust(size, b"\0"))
    model.code_block(coder, block, plan)
