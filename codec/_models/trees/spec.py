"""The specs of `select`, `superposition` and `ctw`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from codec._models.contract import Shape
from codec._models.memory import default_memory
from codec._models.spec import Choice, ModelSpec, Real, Whole, key
from codec._util.binary import FieldReader

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

_DEPTH = Whole(0, 1024)
_TREE = Choice(("rissanen", "full"))
# Bytes a symbol that hold a tree of random data, which grows faster than that of any text.
_BYTES_PER_SYMBOL = {"rissanen": 96, "full": 192, "bits": 34}


class _Beta:
    """The β of Eq. 21: a number, or `1/d` for an alphabet of d symbols."""

    numbers = Real(1e-8, 1e3)

    def check(self, value: Any) -> float | str:
        try:
            return value if value == "1/d" else self.numbers.check(value)
        except ValueError as error:
            raise ValueError(f"{error}, or 1/d") from None

    def show(self, value: float | str) -> str:
        return value if isinstance(value, str) else self.numbers.show(value)

    def pack(self, value: float | str) -> bytes:
        return b"\0" if isinstance(value, str) else b"\1" + self.numbers.pack(value)

    def unpack(self, reader: FieldReader) -> float | str:
        form = reader.varint()
        return self.numbers.unpack(reader) if form == 1 else f"form {form}" if form else "1/d"


@dataclass(frozen=True, kw_only=True)
class _OnEitherTree(ModelSpec):
    tree: str = key(_TREE, "rissanen")

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        memory = self.memory or default_memory(_BYTES_PER_SYMBOL[self.tree], length, generous)
        return replace(self, memory=memory)

    def _segment_size(self) -> int:
        return (16 if self.tree == "rissanen" else 4) << 20


@dataclass(frozen=True, kw_only=True)
class Select(_OnEitherTree):
    """Predicts from the one context that `rule` picks by its past code lengths (Eqs. 21 to 24)."""

    name = "select"
    _number = 2

    rule: str = key(Choice(("deepest", "printed", "cumulative")), "deepest")
    delta: float = key(Real(0, 1e4), 6.0)
    n_min: int = key(Whole(0, 2**32 - 1), 0)
    beta: float | str = key(_Beta(), "1/d")
    depth: int = key(_DEPTH, 256)

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._models.trees.blend import SelectionPredictor

        return SelectionPredictor(self, shape.alphabet_size)


@dataclass(frozen=True, kw_only=True)
class Superposition(_OnEitherTree):
    """Blends all contexts; a larger `q` moves weight to the shorter ones (Eqs. 25 to 27)."""

    name = "superposition"
    _number = 3

    q: float = key(Real(1e-3, 1e6), 32.0)
    beta: float | str = key(_Beta(), "1/d")
    depth: int = key(_DEPTH, 256)

    def _build(self, shape: Shape) -> "BlockModel":
        from codec._models.trees.blend import SuperpositionPredictor

        return SuperpositionPredictor(self, shape.alphabet_size)


@dataclass(frozen=True, kw_only=True)
class CTW(ModelSpec):
    """Context-tree weighting: the Bayesian average over all trees up to `depth` (Sec. V D)."""

    name = "ctw"
    _number = 4

    depth: int | None = key(_DEPTH)
    beta: float | None = key(Real(1e-3, 1e3))

    def _resolve(self, alphabet_size: int, length: int | None, *, generous: bool = False) -> Self:
        bits = max(1, (alphabet_size - 1).bit_length())
        bytes_per_symbol = _BYTES_PER_SYMBOL["bits" if alphabet_size == 2 else "full"]
        return replace(
            self,
            depth=(256 if bits == 1 else 48 // bits) if self.depth is None else self.depth,
            beta=self.beta or 0.5,
            memory=self.memory or default_memory(bytes_per_symbol, length, generous),
        )

    def _build(self, shape: Shape) -> "BlockModel":
        if shape.alphabet_size == 2:
            from codec._models.trees.binary_ctw import BinaryCtwPredictor

            return BinaryCtwPredictor(self)
        from codec._models.trees.ctw import CtwPredictor

        return CtwPredictor(self, shape.alphabet_size)

    def _segment_size(self) -> int:
        return 16 << 20
