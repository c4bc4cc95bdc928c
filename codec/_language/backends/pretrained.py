"""A converted network behind a `Model`. Its symbols are the network's own tokens."""

import copy
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from codec._language.backends.contract import Backend
from codec._language.backends.dense import DensePosition
from codec._language.text.kinds import END, SplitText
from codec._language.text.subwords import Subwords, as_symbol
from codec._models.block_model import BlockModel
from codec._models.neural.cache import CACHE_SLOTS
from codec._models.neural.layout import MOST_STREAMS
from codec._models.neural.model import NeuralModel
from codec._models.neural.spec import Neural
from codec._models.neural.transformer import BATCH, Context, Feed, Transformer, slide_window
from codec._models.neural.vocabulary import Vocabulary
from codec._models.neural.weights import Weights, unpack_weights
from codec._models.spec import MAX_MEMORY
from codec._stream.choices.limits import Limits
from codec._util.binary import FieldReader, counted, varint
from codec._util.forks import watch_forks

_ADAPTIVE_MEMORY = 704 << 20  # The token coder's tables, two of `mix`, and the recorders.


class PretrainedBackend(Backend):
    family = 2
    stored_raw = True
    part_size = 2 * BATCH
    kind: Subwords

    def __init__(
        self, vocabulary: Vocabulary, rules: bytes, ends: list[int], weights: Weights, packed: Any
    ) -> None:
        """`rules` are for `Subwords`, `ends` end a text, and `packed` is the bytes of `weights`."""
        super().__init__()
        self.vocabulary, self.weights, self._ends, self._packed = vocabulary, weights, ends, packed
        self.kind = Subwords(vocabulary, rules)
        shape = weights.architecture
        memory = MOST_STREAMS * Context.size(shape) + CACHE_SLOTS * shape.width + _ADAPTIVE_MEMORY
        self.spec = Neural(
            layers=shape.layers,
            width=shape.width,
            window=shape.window,
            memory=min(memory, MAX_MEMORY),
        )
        self._after_fork()
        watch_forks(self)

    def _after_fork(self) -> None:
        self._threads = threading.local()

    @cached_property
    def indices(self) -> dict[Any, int]:
        """Of each spelling in `firsts`."""
        spellings = map(self.vocabulary.spellings.__getitem__, self.firsts.tolist())
        return {as_symbol(spelling): index for index, spelling in enumerate(spellings)}

    @cached_property
    def _end_indices(self) -> list[int]:
        return np.flatnonzero(np.isin(self.firsts, self._ends)).tolist()

    @cached_property
    def firsts(self) -> NDArray[np.intp]:
        """The first token of each spelling."""
        spellings = self.vocabulary.spellings
        return np.flatnonzero([a != b for a, b in zip([b"", *spellings], spellings, strict=False)])

    @cached_property
    def symbols(self) -> list[Any]:
        """END stands for all the tokens that end a text, in the place of the first."""
        symbols = list(self.indices)
        for index in self._end_indices[:0:-1]:
            del symbols[index]
        for index in self._end_indices[:1]:
            symbols[index] = END
        return symbols

    def by_symbol(self, probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
        """From the probabilities of `firsts` to those of `symbols`."""
        if len(self._end_indices) < 2:
            return probabilities
        merged = np.delete(probabilities, self._end_indices[1:])
        merged[self._end_indices[0]] = probabilities[self._end_indices].sum()
        return merged

    @cached_property
    def known(self) -> frozenset[Any]:  # type: ignore[override]
        return frozenset(self.symbols)

    def reader(self) -> tuple[Transformer, Context]:
        """This thread's. All its positions share the one context, and move it as they need."""
        if not vars(self._threads):
            self._threads.reader = Transformer(self.weights), Context(self.weights.architecture)
        return self._threads.reader

    def position(self) -> "PretrainedPosition":
        return PretrainedPosition(self)

    def primed_model(self) -> AbstractContextManager[BlockModel]:
        return nullcontext(NeuralModel(self.weights, self.vocabulary))

    def contents(self) -> tuple[bytes, Any]:
        fields = [self.vocabulary.pack(), varint(self._ends[0] + 1 if self._ends else 0)]
        if self.kind.rules or self._ends[1:]:
            fields += counted(self.kind.rules), varint(self.vocabulary.adds_blank)
            fields += map(varint, self._ends[1:])
        return b"".join(fields), self._packed

    @classmethod
    def restored(cls, description: FieldReader, state: memoryview, limits: Limits) -> Self:
        vocabulary, end = Vocabulary.unpack(description), description.varint()
        rules, ends = b"", [end - 1] if end else []
        if description.remaining:
            rules, vocabulary.adds_blank = description.counted(), bool(description.varint())
        while description.remaining:
            ends.append(description.varint())
        limits.check_memory(len(state))
        weights = unpack_weights(state)
        if (
            weights.architecture.tokens != len(vocabulary.spellings)
            or max(ends, default=0) >= weights.architecture.tokens
        ):
            raise description.damaged("its vocabulary does not fit its weights")
        backend = cls(vocabulary, rules, ends, weights, state)
        limits.check_memory(len(state) + (backend.spec.memory or 0))
        return backend


class PretrainedPosition(DensePosition):
    """Only the tokens in the window, so it is cheap to copy and to move."""

    def __init__(self, backend: PretrainedBackend) -> None:
        self._backend = backend
        self._tokens = [backend.vocabulary.start]  # Replaced, never changed.
        self._chances: NDArray[np.float64] | None = None

    @property
    def symbols(self) -> Sequence[Any]:  # type: ignore[override]
        return self._backend.symbols

    @property
    def opening(self) -> bool:  # type: ignore[override]
        return len(self._tokens) == 1

    def copy(self) -> Self:
        return copy.copy(self)

    def advance(self, symbols: SplitText, measure: bool = False) -> Any:
        backend, window = self._backend, self._backend.weights.architecture.window
        indices, surprisal = [backend.indices[symbol] for symbol in symbols], []
        while indices:
            count = min(BATCH, window + 1 - len(self._tokens))
            passed, indices = indices[:count], indices[count:]
            tokens = backend.firsts[passed].tolist()
            if measure:
                probabilities = self._predict(tokens[:-1])
                surprisal += [
                    -np.log2(row[at]) for row, at in zip(probabilities, passed, strict=True)
                ]
            read = self._tokens + tokens[:-1]
            self._tokens = (slide_window(read, window) if len(read) == window else read) + tokens[
                -1:
            ]
            self._chances = None
        return np.array(surprisal, np.float64)

    def distribution(self) -> NDArray[np.float64]:
        if self._chances is None:
            self._chances = self._backend.by_symbol(next(self._predict([])))
        return self._chances

    def _predict(self, ahead: list[int]) -> Iterator[NDArray[np.float64]]:
        """The distribution here, and after each of the tokens `ahead`."""
        network, context = self._backend.reader()
        network.seek(context, self._tokens[:-1])
        bounds = np.append(self._backend.firsts, network.shape.tokens)
        for logits in network.logits(network.forward([Feed(context, self._tokens[-1:] + ahead)])):
            edges = network.edges(logits)[bounds]
            yield np.diff(edges) / float(edges[-1] - edges[0])
