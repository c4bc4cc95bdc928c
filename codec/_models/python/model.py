"""A predictor written in Python, as a model: its probabilities become the coder's widths."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np

from codec._models.block_model import BlockModel
from codec._models.python.protocol import UserPredictor
from codec._util.errors import DamagedError

TOTAL = 1 << 24
MAX_ALPHABET = TOTAL // 2  # Each symbol takes one of the coder's 2**24 parts.
_REPORT_EVERY = 1024


@runtime_checkable
class _Forgetful(Protocol):
    def forget_context(self) -> object: ...


class PythonModel(BlockModel):
    def __init__(self, predictor: UserPredictor, alphabet: Sequence[Any]) -> None:
        if len(alphabet) > MAX_ALPHABET:
            raise ValueError(f"a predictor's alphabet has at most {MAX_ALPHABET:,} symbols")
        if not isinstance(predictor, UserPredictor):
            kind = type(predictor).__name__
            raise TypeError(f"a predictor has predict() and update(symbol), and {kind} has not")
        super().__init__(max(len(alphabet), 1))
        self._alphabet = alphabet
        self._predictor = predictor

    def forget_context(self) -> None:
        if isinstance(self._predictor, _Forgetful):
            self._predictor.forget_context()

    def __reduce__(self) -> tuple[Any, ...]:
        return PythonModel, (self._predictor, self._alphabet)

    def chances(self) -> np.ndarray:
        """The probabilities with which the next symbol would be coded."""
        return (spare_shares(self._weights()) + 1) / TOTAL

    def observe(self, code: int) -> None:
        """Learns a symbol. The predictor is asked first, as it is when coding."""
        self._predictor.predict()
        self._predictor.update(self._alphabet[code])

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        self.refuse_plan(plan)
        starts = set(block.breaks)
        with memoryview(block.buffer).cast("B" if self.itemsize == 1 else "I") as codes:
            for first in range(0, block.count, _REPORT_EVERY):
                span = range(first, min(first + _REPORT_EVERY, block.count))
                for index in span:
                    if index in starts:
                        self.forget_context()
                    codes[index], width = self._code(coder, codes[index])
                    if block.bits is not None:
                        block.bits[index] = np.log2(TOTAL / width)
                if block.on_progress:
                    block.on_progress(len(span))

    def _code(self, coder: Any, code: int) -> tuple[int, int]:
        """Codes and learns one symbol, and returns it with its width."""
        widths = spare_shares(self._weights()).astype(np.int64) + 1
        ends = widths.cumsum()
        if len(widths) > 1:
            if coder.decoding:
                code = int(ends.searchsorted(coder.peek(), "right"))
            coder.put(int(ends[code] - widths[code]), int(widths[code]))
        if coder.decoding and coder.failed:
            raise DamagedError("damaged block: no encoder writes these words")
        self._predictor.update(self._alphabet[code])
        return code, widths[code]

    def _weights(self) -> np.ndarray:
        predicted = self._predictor.predict()
        if isinstance(predicted, Mapping):
            if predicted and not any(symbol in predicted for symbol in self._alphabet):
                raise ValueError("predict() gave a mapping that has no symbol of the alphabet")
            predicted = [predicted.get(symbol, 0) for symbol in self._alphabet]
        weights = np.asarray(predicted, np.float64)
        if weights.shape != (len(self._alphabet),):
            raise ValueError(
                f"predict() must give {len(self._alphabet)} probabilities, one for each symbol "
                f"of the alphabet, not an array of shape {weights.shape}"
            )
        return weights


def spare_shares(weights: np.ndarray) -> np.ndarray:
    """Each symbol's width less 1. A running sum, unlike `sum`, rounds alike on every machine."""
    with np.errstate(over="ignore", invalid="ignore"):
        edges = weights.cumsum()
    if not (weights.min() >= 0 and 0 < edges[-1] < np.inf):
        raise ValueError("predict() must give finite probabilities, none negative and not all 0")
    edges = np.floor(edges / edges[-1] * (TOTAL - len(edges)))
    edges[1:] -= edges[:-1].copy()
    return edges
