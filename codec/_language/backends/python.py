"""A predictor that the user wrote in Python, behind a `Model`. It sees codes, as the others do."""

import copy
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from typing import Any, NoReturn, Self

import numpy as np

from codec._language.backends.contract import Backend
from codec._language.backends.dense import DensePosition
from codec._language.backends.training_state import TrainingState, can_be_known
from codec._language.text.kinds import SplitText, SymbolKind
from codec._language.text.parts import TextPart, split_parts
from codec._models.python.model import PythonModel
from codec._models.python.spec import PythonSpec
from codec._util.errors import CodecError
from codec._util.progress import ProgressCallback

_TINY = 1e-300  # A long symbol's probability must not underflow to 0.


class PythonBackend(Backend):
    """Such a predictor can only pass a symbol by learning it, so each query runs on a deep copy."""

    has_file = False

    def __init__(self, spec: PythonSpec, kind: SymbolKind) -> None:
        super().__init__()
        self.kind = kind
        self.spec = replace(spec, alphabet=range(kind.alphabet_size))
        self.known: dict[Any, bytes] = {}  # With the spellings.
        self.model = PythonModel(spec.make(), range(kind.alphabet_size))
        self._training = TrainingState()
        self.digest = os.urandom(32)  # Its state is unknown, so each one gets a name of its own.

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("lock", "lazy_results")
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__init__()
        vars(self).update(state)

    def learn(self, parts: Iterable[TextPart], on_progress: ProgressCallback | None = None) -> None:
        for batch in split_parts(self, parts):
            with self.lock.exclusive():
                coded, distinct, self._training = self._training.after(self.kind, [batch])
                self.length, self.digest = self._training.length, os.urandom(32)
                for symbol in filter(can_be_known, distinct):
                    self.known[symbol] = self.kind.codes_of(symbol)
                if coded.breaks:
                    self.model.forget_context()
                for code in coded.codes:
                    self.model.observe(code)
            if on_progress:
                on_progress(len(coded.codes))

    def position(self) -> "PythonPosition":
        return PythonPosition(self)

    def started(self) -> PythonModel:
        model = copy.deepcopy(self.model)
        model.forget_context()
        return model

    @contextmanager
    def primed_model(self) -> Iterator[PythonModel]:
        with self.lock:
            model = self.started()
        yield model

    @contextmanager
    def adaptive_positions(self) -> Iterator[Iterator["PythonPosition"]]:
        def positions(model: PythonModel) -> Iterator[PythonPosition]:
            while True:
                yield PythonPosition(self, model)
                model.forget_context()

        with self.primed_model() as model:
            yield positions(model)

    def contents(self) -> NoReturn:
        raise CodecError("a file holds no code, so it cannot hold your predictor; pickle the model")

    @classmethod
    def restored(cls, *_: Any) -> NoReturn:  # type: ignore[override]
        raise TypeError("no file names this back end")


class PythonPosition(DensePosition):
    """Without a `model` of its own, it copies the trained one, and again after each update."""

    def __init__(self, backend: PythonBackend, model: PythonModel | None = None) -> None:
        self._backend, self._own, self._passed = backend, model, b""
        self._copied: tuple[bytes | None, PythonModel] | None = None

    @property
    def symbols(self) -> list[Any]:  # type: ignore[override]
        return sorted(self._backend.known, key=self._backend.known.__getitem__)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._copied = copy.deepcopy(self._copied)
        return twin

    def continuing(self, symbols: SplitText) -> SplitText:
        return self._backend.kind.after(self._passed, symbols)

    def advance(self, symbols: SplitText, measure: bool = False) -> Any:
        model, surprisal = self._model(), np.zeros(len(symbols))
        spellings = list(map(self._backend.kind.codes_of, symbols))
        for index, spelling in enumerate(spellings):
            for code in spelling:
                if measure:
                    surprisal[index] -= math.log2(model.chances()[code])
                model.observe(code)
        self._passed += b"".join(spellings)
        return surprisal

    def distribution(self) -> Any:
        spellings = sorted(self._backend.known.values())
        found: dict[bytes, float] = {}
        pending = [(self._model(), 1.0, 0, spellings)]
        while pending:
            model, probability, depth, among = pending.pop()
            if depth:
                model = copy.deepcopy(model)
                model.observe(among[0][depth - 1])
            probabilities = probability * model.chances()
            for code, group in groupby(among, lambda spelling: spelling[depth]):  # noqa: B023
                if len((alike := list(group))[0]) == depth + 1:
                    found[alike[0]] = max(probabilities[code], _TINY)
                else:
                    pending.append((model, probabilities[code], depth + 1, alike))
        return np.array([found[spelling] for spelling in spellings])

    def _model(self) -> PythonModel:
        if self._own is not None:
            return self._own
        if self._copied is None or self._copied[0] != self._backend.digest:
            model = self._backend.started()
            for code in self._passed:
                model.observe(code)
            self._copied = self._backend.digest, model
        return self._copied[1]
