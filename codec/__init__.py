"""Context models as a compressor, an entropy estimator and a text generator."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from codec._util.errors import CodecError as CodecError
from codec._util.version import VERSION

__version__ = VERSION

# Names load on first use, so that compressing never pays for numpy. Keep both lists in step.
_HOMES: dict[str, str] = {
    "CodecFile": "codec._stream.objects.file",
    "Compressor": "codec._stream.objects.incremental",
    "Coupling": "codec._estimation.coupling.result",
    "CouplingMatrix": "codec._report.coupling_matrix",
    "Cursor": "codec._language.cursor",
    "DataFile": "codec._readers.data_file",
    "DataTable": "codec._readers.aligned",
    "Decompressor": "codec._stream.objects.incremental",
    "END": "codec._language.kinds",
    "Estimate": "codec._estimation.estimate",
    "Limit": "codec._estimation.extrapolation",
    "Model": "codec._language.model",
    "Prediction": "codec._language.cursor",
    "ReadOptions": "codec._readers.options",
    "DataReading": "codec._readers.reading",
    "Score": "codec._language.score",
    "ScoreReport": "codec._report.score_report",
    "ScoredPart": "codec._language.score",
    "Sequences": "codec._symbols.sequences",
    "bin_events": "codec._symbols.events",
    "compress": "codec._stream.oneshot",
    "convert": "codec._language.conversion.converter",
    "couplings": "codec._report.coupling_matrix",
    "decode": "codec._stream.symbol_frames.frames",
    "decompress": "codec._stream.oneshot",
    "discretize": "codec._symbols.discretize",
    "encode": "codec._stream.symbol_frames.frames",
    "entropies": "codec._estimation.measure",
    "entropy": "codec._estimation.measure",
    "instruction_set": "codec._builds.dispatch",
    "mutual_information": "codec._estimation.coupling.measures",
    "open": "codec._stream.objects.opening",
    "read": "codec._readers.data_file",
    "transfer_entropy": "codec._estimation.coupling.measures",
}
_SUBMODULES = ("estimators", "models", "sources", "streams", "studies", "text")

if TYPE_CHECKING:
    from codec import estimators as estimators
    from codec import models as models
    from codec import sources as sources
    from codec import streams as streams
    from codec import studies as studies
    from codec import text as text
    from codec._builds.dispatch import instruction_set
    from codec._estimation.coupling.measures import mutual_information, transfer_entropy
    from codec._estimation.coupling.result import Coupling
    from codec._estimation.estimate import Estimate
    from codec._estimation.extrapolation import Limit
    from codec._estimation.measure import entropies, entropy
    from codec._language.conversion.converter import convert
    from codec._language.cursor import Cursor, Prediction
    from codec._language.kinds import END
    from codec._language.model import Model
    from codec._language.score import Score, ScoredPart
    from codec._readers.aligned import DataTable
    from codec._readers.data_file import DataFile, read
    from codec._readers.options import ReadOptions
    from codec._readers.reading import DataReading
    from codec._report.coupling_matrix import CouplingMatrix, couplings
    from codec._report.score_report import ScoreReport
    from codec._stream.objects.file import CodecFile
    from codec._stream.objects.incremental import Compressor, Decompressor
    from codec._stream.objects.opening import open
    from codec._stream.oneshot import compress, decompress
    from codec._stream.symbol_frames.frames import decode, encode
    from codec._symbols.discretize import discretize
    from codec._symbols.events import bin_events
    from codec._symbols.sequences import Sequences

__all__ = [
    "END",
    "CodecError",
    "CodecFile",
    "Compressor",
    "Coupling",
    "CouplingMatrix",
    "Cursor",
    "DataFile",
    "DataReading",
    "DataTable",
    "Decompressor",
    "Estimate",
    "Limit",
    "Model",
    "Prediction",
    "ReadOptions",
    "Score",
    "ScoreReport",
    "ScoredPart",
    "Sequences",
    "bin_events",
    "compress",
    "convert",
    "couplings",
    "decode",
    "decompress",
    "discretize",
    "encode",
    "entropies",
    "entropy",
    "instruction_set",
    "mutual_information",
    "open",
    "read",
    "transfer_entropy",
]


def _load(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


if not TYPE_CHECKING:  # Seeing it, an editor would accept any misspelt name.
    __getattr__ = _load


def __dir__() -> list[str]:
    return sorted({*__all__, *_SUBMODULES, "__version__"})
