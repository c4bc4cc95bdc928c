"""`codec.Model`: a predictor with the symbols that it knows."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, BinaryIO, Self

from codec._format.header import DIGEST_SIZE
from codec._language import sgm
from codec._language.backends.contract import Backend, Trainable
from codec._language.backends.registry import fresh_backend
from codec._language.messages import pack_message, unpack_message
from codec._language.queries.cursor import Cursor, Prediction
from codec._language.queries.generation import generate
from codec._language.sampling.options import Sampling
from codec._language.text.kinds import kind_named
from codec._language.text.parts import parts_in, parts_of
from codec._models.block_model import BlockModel
from codec._models.python.spec import ModelChoice, choose_spec
from codec._models.spec import MAX_MEMORY, ModelSpec
from codec._stream.choices.limits import Limits
from codec._symbols.sequences import Sequences
from codec._util.files import AnyPath, write_whole
from codec._util.progress import ProgressCallback

if TYPE_CHECKING:
    from codec._language.queries.score import Score
    from codec._language.queries.scoring import ScoredPart

Stops = str | bytes | Iterable[str | bytes] | None


class Model:
    """A model of text that predicts, scores, generates, and primes compression.

    - `spec`: the predictor. It is counts (the default), mix, ctw, superposition or select, or a
      function that makes one of your own.
    - `symbols`: chars, bytes, letters27, words, tokens or fasta.
    - `ends`: closes each text with `codec.END`, which is predicted, scored and ends generation.
    - `each_line`: makes every line that is not blank a text of its own.

    Only training changes a model, and every method is safe from several threads.
    """

    def __init__(
        self,
        spec: ModelChoice | None = None,
        *,
        symbols: str = "chars",
        ends: bool = False,
        each_line: bool = False,
    ) -> None:
        chosen = choose_spec("counts" if spec is None else spec)
        self._backend: Backend = fresh_backend(chosen, kind_named(symbols, bool(ends)))
        self._backend.each_line = bool(each_line)

    @property
    def spec(self) -> str:
        """The predictor with all its settings."""
        return str(self._backend.spec)

    @property
    def symbols(self) -> str:
        """The kind of symbol."""
        return self._backend.kind.name

    @property
    def unit(self) -> str:
        """What one symbol is called, such as "word"."""
        return self._backend.kind.unit

    @property
    def ends(self) -> bool:
        """Whether `codec.END` closes each text."""
        return self._backend.kind.ends

    @property
    def each_line(self) -> bool:
        """Whether each line is a text of its own."""
        return self._backend.each_line

    @property
    def length(self) -> int:
        """The number of symbols learned."""
        return self._backend.length

    @property
    def distinct(self) -> int:
        """The number of known symbols."""
        return len(self._backend.known)

    @property
    def full(self) -> bool:
        """Whether a tree has filled its `memory`, and learns no further contexts."""
        return self._backend.full

    @property
    def digest(self) -> str:
        """The name by which a primed frame asks for this model. Every update changes it."""
        return sgm.digest(self._backend)[:DIGEST_SIZE].hex()

    def update(self, text: Any) -> None:
        """Learns `text` as the continuation of the last update.

        `update(a); update(b)` equals `update(a + b)`, except that a call ends a word or token, and
        with `ends` or `each_line` a text. Each member of a `Sequences` starts a new context.
        Raises CodecError if the text is more than the `memory` of counts holds.
        """
        self._trainable().learn(parts_of(self._backend, text))

    def update_stream(
        self, pieces: Iterable[Any], *, progress: ProgressCallback | None = None
    ) -> None:
        """`update` for an open file, or for the pieces of one text, which may be cut anywhere.

        A piece may also be a pair of some text and whether it starts a sequence.
        `progress` is told of each further number of bytes.
        """
        self._trainable().learn(parts_in(self._backend, pieces), progress)

    def predict(self, context: Any = "") -> Prediction:
        """The distribution of the symbol that follows `context`."""
        return self.cursor(context).predict()

    def cursor(self, context: Any = "") -> Cursor:
        """A cursor at the end of `context`."""
        cursor = Cursor(self._backend)
        cursor._read(context)
        return cursor

    def score(self, text: Any, *, context: Any = "", adaptive: bool = False) -> "Score":
        """The `Score` of `text`: the bits that `predict` gives each symbol, after those before it.

        `context` comes before each sequence, and is not scored. If `adaptive`, a copy of the model
        also learns each symbol once it is scored, as a compressor does.
        """
        from codec._language.queries.score import total

        parts = self.score_stream(parts_of(self._backend, text), context=context, adaptive=adaptive)
        separate = self.each_line or isinstance(text, Sequences)
        return total(parts, adaptive, separate, bool(self._backend.kind.separator))

    def score_stream(
        self, pieces: Iterable[Any], *, context: Any = "", adaptive: bool = False
    ) -> Iterator["ScoredPart"]:
        """`score` in flat memory, for pieces as `update_stream` takes them.

        Each item has some `symbols`, an array with the `surprisal` of each, the number of them that
        are `unseen`, and `starts`, which is true at the start of a sequence.
        """
        from codec._language.queries.scoring import score_parts

        parts = parts_in(self._backend, pieces)
        return score_parts(
            self._backend, parts, adaptive, self._backend.kind.split_opening(context)
        )

    def generate(
        self,
        length: int,
        *,
        prompt: Any = "",
        temperature: float = 1.0,
        top_k: int | None = None,
        top_p: float | None = None,
        stop: Stops = None,
        seed: int | None = None,
    ) -> Any:
        """`length` known symbols that continue `prompt`: a str, or bytes from a model of bytes.

        - `temperature`: raises the probabilities to the power 1/T; 0 is greedy.
        - `top_k`, `top_p`: keep the likeliest k symbols, or the fewest that add up to p.
        - `stop`: a text or a list of them. The result ends just before the first, or before END.
        - `seed`: makes the result repeatable.
        """
        sampling = Sampling(temperature, top_k, top_p, seed)
        empty = self._backend.kind.join([])
        return empty.join(generate(self.cursor(prompt), length, sampling, stop))

    def generate_stream(
        self, length: int, *, prompt: Any = "", stop: Stops = None, **sampling: Any
    ) -> Iterator[Any]:
        """The text of `generate` in pieces, as it comes."""
        return generate(self.cursor(prompt), length, Sampling(**sampling), stop)

    def pack(self, message: bytes) -> bytes:
        """Codes one message for `unpack`, with no header and a check of two bytes."""
        return pack_message(self._for_bytes(), _as_bytes(message, "pack"))

    def unpack(self, packed: bytes, *, max_size: int | str | None = "16M") -> bytes:
        """The message. Raises CodecError if it is damaged, or another model packed it."""
        limits = Limits(None, max_size)
        return unpack_message(self._for_bytes(), _as_bytes(packed, "unpack"), limits)

    def save(self, path: AnyPath | BinaryIO) -> None:
        """Writes a .sgm file, which appears whole or not at all; or writes to a binary file."""
        write_whole(path, self._pack())

    @classmethod
    def load(cls, path: AnyPath, *, memlimit: int | str | None = None) -> Self:
        """Reads a .sgm file. Raises CodecError if it is damaged or needs over `memlimit`."""
        return cls._unpack(sgm.read_file(os.fspath(path)), memlimit)

    def __repr__(self) -> str:
        counts = f"{self.length} learned, {self.distinct} known"
        return f"<Model {self.spec} of {self.symbols}: {counts}>"

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[Any, ...]]:
        if not self._backend.has_file:
            return self._from_backend, (self._backend,)
        return self._unpack, (b"".join(self._pack()), MAX_MEMORY)

    @classmethod
    def _from_backend(cls, backend: Backend) -> Self:
        model = cls.__new__(cls)
        model._backend = backend
        return model

    def _trainable(self) -> Trainable:
        if not isinstance(self._backend, Trainable):
            raise ValueError(f"{self._backend.spec.name} was trained elsewhere, and learns no more")
        for reference in self._backend.lazy_results.valuerefs():
            if (result := reference()) is not None:
                result._evaluate()
        self._backend.lazy_results.clear()
        return self._backend

    def _pack(self) -> list[Any]:
        return sgm.pack(self._backend)

    @classmethod
    def _unpack(cls, data: bytes, memlimit: int | str | None) -> Self:
        return cls._from_backend(sgm.unpack(data, Limits(memlimit, None)))

    def _primer_digest(self) -> bytes:
        self._check_primes()
        return sgm.digest(self._backend)

    def _primer_spec(self) -> ModelSpec:
        self._check_primes()
        return self._backend.lent_spec

    def _primed_model(self) -> AbstractContextManager[BlockModel]:
        self._check_primes()
        return self._for_bytes().primed_model()

    def _for_bytes(self) -> Backend:
        if self._backend.kind.alphabet_size != 256:
            self._check_primes()
        return self._backend

    def _check_primes(self) -> None:
        if not self._backend.kind.primes:
            raise ValueError(
                f"a model of {self.symbols} cannot prime compression; train one on chars or bytes"
            )


def _as_bytes(data: Any, verb: str) -> bytes:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"{verb} takes bytes, not {type(data).__name__}")
    return bytes(data)
