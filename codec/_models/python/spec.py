"""The spec that stands for a user's predictor, and the check of a `model` argument."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from codec._models.contract import Shape
from codec._models.python.protocol import UserPredictor
from codec._models.registry import parse_spec
from codec._models.spec import ModelSpec
from codec._util.binary import varint

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

USER_MODEL = varint(0)  # In place of a packed spec.

MakePredictor = Callable[[], UserPredictor]
ModelChoice = str | ModelSpec | MakePredictor


@dataclass(frozen=True, kw_only=True)
class PythonSpec(ModelSpec):
    """No file can hold `make`, so the decoder must be given it again."""

    name = "predictor"
    _number = 0

    make: MakePredictor
    alphabet: Sequence[Any] = range(256)

    def __post_init__(self) -> None:
        """It has no keys to check."""

    def __str__(self) -> str:
        return getattr(self.make, "__name__", "<").partition("<")[0] or self.name

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        return self

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._models.python.model import PythonModel

        return PythonModel(self.make(), self.alphabet)

    def _pack(self) -> bytes:
        return USER_MODEL


def choose_spec(model: Any) -> ModelSpec:
    """The spec for anything that `model=` takes."""
    if isinstance(model, type) and issubclass(model, ModelSpec):
        return model()
    return own_predictor(model) or parse_spec(model)


def own_predictor(model: Any) -> PythonSpec | None:
    """The spec of `model` if that is a user's predictor, which is all that a decoder needs."""
    if isinstance(model, PythonSpec):
        return model
    if hasattr(model, "predict") and not isinstance(model, type):
        raise TypeError(
            "model= takes a function that makes a fresh predictor, such as its class, "
            "since the decoder must start where the encoder did"
        )
    return PythonSpec(make=model) if callable(model) else None
