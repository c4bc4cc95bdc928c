"""`codec.ScoreReport`: collects scored texts for a page."""

from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from codec._language.model import Model
from codec._language.queries.guesses import guesses
from codec._language.queries.score import Score
from codec._language.queries.scoring import ScoredPart
from codec._language.text.parts import TextPart, parts_of
from codec._report.score_page import ScoredFile, score_page
from codec._util.files import AnyPath, write_whole

_PAGE_SYMBOLS = 30_000  # Shared among the texts; more would make a browser sluggish.
_LEAST_SYMBOLS = 500


class ScoreReport:
    """One HTML page that colours texts by surprisal, and shows what `model` expected instead."""

    def __init__(
        self, model: Model, *, name: str = "", context: Any = "", adaptive: bool = False
    ) -> None:
        self._model, self._name, self._context, self._adaptive = model, name, context, adaptive
        self._texts: list[tuple[str, Score, list[ScoredPart]]] = []

    def add(self, name: str, text: Any) -> None:
        """Scores `text`, which is anything that `Model.score` takes."""
        for _ in self._add_stream(name, parts_of(self._model._backend, text)):
            pass

    def _add_stream(self, name: str, pieces: Iterable[TextPart]) -> Iterator[ScoredPart]:
        """`Model.score_stream`. The text joins the page once its last part has been taken."""
        head, length, bits, unseen = [], 0, 0.0, 0
        for part in self._model.score_stream(
            pieces, context=self._context, adaptive=self._adaptive
        ):
            if length < _PAGE_SYMBOLS and part.symbols:
                head.append(part)
            length += len(part.symbols)
            bits += float(part.surprisal.sum())
            unseen += part.unseen
            yield part
        if length:
            self._texts.append((name, Score(length, bits, unseen, self._adaptive), head))
            self._texts = [(n, s, list(self._cut(parts))) for n, s, parts in self._texts]

    def save(self, path: AnyPath | BinaryIO) -> None:
        """Writes the page, which loads nothing else."""
        if not self._texts:
            raise ValueError("the report is empty; add a text first")
        backend = self._model._backend
        context = backend.kind.split_opening(self._context)
        files = [
            ScoredFile(name, score, list(guesses(backend, head, self._adaptive, context)))
            for name, score, head in self._texts
        ]
        write_whole(path, [score_page(self._name, self._model.spec, backend.kind, files)])

    def _cut(self, parts: list[ScoredPart]) -> Iterator[ScoredPart]:
        room = max(_LEAST_SYMBOLS, _PAGE_SYMBOLS // len(self._texts))
        for part in parts:
            if room > 0:
                yield part._replace(
                    symbols=part.symbols[:room], surprisal=part.surprisal[:room].copy()
                )
            room -= len(part.symbols)
