"""A model that becomes one of its candidates at the first block, whose plan says which."""

from collections.abc import Iterable
from typing import Any

from codec._models.block_model import BlockModel
from codec._models.contract import Shape
from codec._models.spec import ModelSpec
from codec._util.errors import UnsupportedError


class AutoModel(BlockModel):
    def __init__(self, candidates: list[ModelSpec], shape: Shape) -> None:
        super().__init__(shape.alphabet_size)
        self._shape = shape
        self._candidates = candidates
        self._model: Any = None
        self._chosen: str | None = None
        self._needs_mix = False

    @property
    def chosen(self) -> str | None:
        return self._chosen

    @property
    def full(self) -> bool:
        return self._model is not None and self._model.full

    def forget_context(self) -> None:
        if self._model is not None:
            self._model.forget_context()

    def preview(self, symbols: Any) -> None:
        from codec._models.auto.inversions import has_inverted_repeats

        self._needs_mix = has_inverted_repeats(symbols, self.alphabet_size, self._shape.values)

    def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
        if self._model is not None:
            return self._model.plan(symbols, breaks)
        from codec._models.auto.selection import select_model  # Decoding needs no numpy.

        self._checked_block(symbols, (), None, None)
        if self._needs_mix:
            choice = [spec.name for spec in self._candidates].index("mix")
            plan = self._candidates[choice]._build(self._shape).plan(symbols, breaks)
        else:
            choice, plan = select_model(self._candidates, symbols, breaks, self._shape)
        return bytes([choice]) + plan if choice or plan else b""

    def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
        if self._model is None:
            choice, plan = plan[0] if plan else 0, plan[1:]
            if choice >= len(self._candidates):
                raise UnsupportedError.of("choice of auto")
            self._model = self._candidates[choice]._build(self._shape)
            self._chosen = str(self._candidates[choice])
        self._model.code_block(coder, block, plan)
