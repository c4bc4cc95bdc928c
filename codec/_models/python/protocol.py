"""What a user's predictor must have."""

from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class UserPredictor(Protocol):
    """It may also have `forget_context()`, which is called between separate sequences."""

    def predict(self) -> Any:
        """The next symbol's probabilities: in the order of the alphabet, or by symbol."""

    def update(self, symbol: Any, /) -> object:
        """Learns the symbol that came."""
