"""What compression needs of a trained model, in order to start from it."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from codec._models.spec import ModelSpec

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel


@runtime_checkable
class Primer(Protocol):
    """A trained model given as `prime=`. Frames name it by hash; executors pickle it."""

    def _primer_digest(self) -> bytes:
        """A hash of the spec and of all that was learned."""

    def _primer_spec(self) -> ModelSpec:
        """The resolved spec of what `_primed_model` gives."""

    def _primed_model(self) -> AbstractContextManager["BlockModel"]:
        """A model of bytes in the trained state, context forgotten, for one caller's sole use."""
