"""Where a segment's model comes from: built fresh from a spec, or copied from a trained model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from codec._content.types import ArrayLayout
from codec._format.header import BLOCK_LENGTH, DIGEST_SIZE, BaseName, Header
from codec._models.contract import Shape
from codec._models.primer import Primer
from codec._models.python.spec import ModelChoice, PythonSpec, own_predictor
from codec._models.spec import ModelSpec
from codec._stream.choices.limits import Limits
from codec._stream.copies.distant import LONGEST_WITH_BASE
from codec._transforms.registry import Chain, pack_chain, unpack_chain
from codec._util.errors import CodecError
from codec._util.options import option

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel


class ModelSource(NamedTuple):
    """Gives each segment of a frame its model."""

    spec: ModelSpec
    primer: Primer | None = None
    digest: bytes = b""  # Of the primer, when the frame began.
    transforms: Chain = ()
    block_length: int = BLOCK_LENGTH
    long: bool = False
    bases: tuple[BaseName, ...] = ()
    general: bool = False  # Only an encoder knows it: see `Preset.is_general`.
    array: ArrayLayout | None = None  # Only an encoder knows it.

    @classmethod
    def primed(cls, primer: Primer) -> "ModelSource":
        return cls(primer._primer_spec(), primer, primer._primer_digest())

    @property
    def memory(self) -> int:
        return self.spec.memory or 0

    @contextmanager
    def open(self, offset: int = 0) -> Iterator["BlockModel"]:
        """For the segment that starts at `offset`."""
        if self.primer is None:
            yield self._transformed(self.spec._build(Shape(256, self.array, offset)))
            return
        with self.primer._primed_model() as model:
            if self.primer._primer_digest() != self.digest:
                raise CodecError("the trained model was updated in the middle of a primed frame")
            yield self._transformed(model)

    def header(self) -> Header:
        return Header(
            self.spec._pack() if self.primer is None else b"",
            self.digest[:DIGEST_SIZE],
            transforms=pack_chain(self.transforms),
            block_length=max(self.block_length, LONGEST_WITH_BASE * bool(self.bases)),
            long=self.long,
            bases=self.bases,
        )

    def _transformed(self, model: "BlockModel") -> "BlockModel":
        if not self.transforms:
            return model
        from codec._models.transformed import TransformedModel

        return TransformedModel(model, self.transforms)


class SuppliedModels(NamedTuple):
    """What a reader's caller supplies, since no frame can hold it."""

    primer: Primer | None = None
    predictor: PythonSpec | None = None

    @classmethod
    def checked(cls, prime: Primer | None, model: ModelChoice | None = None) -> "SuppliedModels":
        predictor = own_predictor(model)
        if predictor is None and model is not None:
            raise TypeError(
                "a frame names its model, so reading takes only a predictor of your own"
            )
        return cls(check_primer(prime), predictor)


def check_primer(prime: Primer | None) -> Primer | None:
    if prime is not None and not isinstance(prime, Primer):
        raise TypeError(f"prime must be a codec.Model, not {type(prime).__name__}")
    return prime


def source_for(header: Header, supplied: SuppliedModels, limits: Limits) -> ModelSource:
    """What decodes a frame of bytes. Nothing is allocated yet."""
    if header.description is not None:
        raise CodecError("this frame holds symbols, not bytes; read it with codec.decode")
    if header.prime:
        source = _primed_source(header.prime, supplied.primer)
    else:
        source = ModelSource(header.spec() or supplied_predictor(supplied.predictor))
        limits.check_memory(source.memory)
    return source._replace(
        transforms=unpack_chain(header.transforms),
        block_length=header.block_length,
        long=header.long,
        bases=header.bases,
    )


def supplied_predictor(predictor: PythonSpec | None) -> PythonSpec:
    if predictor is None:
        raise CodecError(
            "this frame was coded by a user's predictor; in Python, pass its maker as model="
        )
    return predictor


def _primed_source(digest: bytes, primer: Primer | None) -> ModelSource:
    needs = f"this frame needs the trained model with digest {digest.hex()}"
    if primer is None:
        raise CodecError(f"{needs}; give it with {option('prime')}")
    source = ModelSource.primed(primer)
    given = source.digest[:DIGEST_SIZE]
    if given != digest:
        raise CodecError(f"{needs}, but was primed here with {given.hex()}")
    return source
