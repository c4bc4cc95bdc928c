"""Every model, found by its name in a spec string or by its number in a file."""

from collections.abc import Collection, Mapping

from codec._models.auto.spec import Auto
from codec._models.bwt.spec import BWT
from codec._models.conditional.spec import Conditional
from codec._models.counts.spec import Counts
from codec._models.ensemble.spec import Ensemble
from codec._models.lz78.spec import LZ78
from codec._models.mix.spec import Mix
from codec._models.numeric.spec import Numeric
from codec._models.spec import ModelSpec
from codec._models.trees.spec import CTW, Select, Superposition
from codec._models.ultra.spec import Ultra
from codec._util.binary import FieldReader
from codec._util.errors import UnsupportedError

SPECS: tuple[type[ModelSpec], ...] = (
    Mix, Select, Superposition, CTW, LZ78, Auto, Ensemble, Ultra, Numeric,
)  # fmt: skip
# These take a block out of order, so they compress bytes but measure and predict nothing.
BYTES_ONLY: tuple[type[ModelSpec], ...] = (BWT,)
# Chosen by `given=`, and not by name.
GIVEN_ONLY: tuple[type[ModelSpec], ...] = (Conditional,)
ALL_SPECS = SPECS + BYTES_ONLY
# These code nothing until they have been trained, behind a `codec.Model`.
TRAINED_ONLY: tuple[type[ModelSpec], ...] = (Counts,)


def parse_spec(spec: str | ModelSpec) -> ModelSpec:
    """The typed form of `name[:key=value,…]`."""
    if isinstance(spec, ModelSpec):
        return spec
    if not isinstance(spec, str):
        raise TypeError(f"a model is a spec such as 'ctw:depth=8', not {type(spec).__name__}")
    by_name = {model.name: model for model in ALL_SPECS + TRAINED_ONLY}
    name, settings = split_spec(spec, "model", {name: by_name[name]._keys() for name in by_name})
    return by_name[name](**settings)  # type: ignore[arg-type]


def split_spec(
    spec: str, kind: str, keys: Mapping[str, Collection[str]]
) -> tuple[str, dict[str, str]]:
    """The name and settings in `name[:key=value,…]`; `keys` holds the valid keys of each name."""
    name, _, listed = (part.strip() for part in spec.partition(":"))
    if name not in keys:
        raise ValueError(f"unknown {kind} {name!r}; the {kind}s are {', '.join(keys)}")
    settings: dict[str, str] = {}
    for setting in listed.split(",") if listed else ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if key not in keys[name]:
            valid = f"its keys are {', '.join(keys[name])}" if keys[name] else "it takes none"
            raise ValueError(f"{name} has no key {key!r}; {valid}")
        if not equals or key in settings:
            raise ValueError(f"{name}: give {key} once, as {key}=VALUE")
        settings[key] = value
    return name, settings


def unpack_spec(reader: FieldReader) -> ModelSpec:
    """Reads what `ModelSpec._pack` wrote."""
    number = reader.varint()
    for model in ALL_SPECS + TRAINED_ONLY + GIVEN_ONLY:
        if model._number == number:
            return model._unpack(reader)
    raise UnsupportedError.of(f"model number {number}")
