"""A block's plan: its runs, each with a configuration and a binarisation, as bytes and back."""

from typing import NamedTuple

from codec._models.mix.binarisation import HALVES, Binarisation
from codec._models.mix.config.context_set import Kind
from codec._models.mix.config.editions import EDITIONS
from codec._models.mix.config.levels import ConfigKey
from codec._util.binary import FieldReader, varint
from codec._util.errors import UnsupportedError

MAX_RUNS = 1024
STREAMS = range(2, 5)
_LAST, _HAS_PARAMETER, _HAS_BINARISATION, _INTERLEAVED = 1, 2, 4, 8


class Run(NamedTuple):
    length: int
    kind: Kind
    parameter: int = 0  # A stride, a delimiter or a symbol's width, as the configuration needs.
    binarisation: Binarisation = HALVES
    slice_length: int = 0  # The length of the slices that are interleaved; 0 for none.
    edition: int = 0
    separate: bool = False
    streams: int = 2  # The slices that are interleaved at once. The first edition has only pairs.

    @property
    def config_key(self) -> ConfigKey:
        return ConfigKey(self.kind, self.edition, self.separate)

    @property
    def setting(self) -> tuple[ConfigKey, int, Binarisation]:
        """All that the engine is switched to."""
        return self.config_key, self.parameter, self.binarisation


def pack_plan(runs: list[Run]) -> bytes:
    """Each run is 16 times its configuration's number plus flags, then the flagged fields."""
    packed = bytearray()
    binarisation = HALVES
    for index, run in enumerate(runs):
        last, has_binarisation = index == len(runs) - 1, run.binarisation != binarisation
        flags = (
            _LAST * last
            | _HAS_PARAMETER * bool(run.parameter)
            | _HAS_BINARISATION * has_binarisation
        )
        number = run.kind + 32 * run.separate + 64 * run.edition
        packed += varint(number << 4 | flags | _INTERLEAVED * bool(run.slice_length))
        packed += b"" if last else varint(run.length)
        packed += varint(run.parameter) if run.parameter else b""
        packed += run.binarisation.pack() if has_binarisation else b""
        packed += varint(run.slice_length) if run.slice_length else b""
        packed += bytes([run.streams]) if run.slice_length and run.edition else b""
        binarisation = run.binarisation
    return bytes(packed)


def unpack_plan(plan: bytes, count: int) -> list[Run]:
    """The runs of a block of `count` symbols."""
    reader = FieldReader(plan, "block plan")
    runs: list[Run] = []
    binarisation = HALVES
    while len(runs) < MAX_RUNS:
        number, flags = divmod(reader.varint(), 16)
        kind, separate, edition = number & 31, bool(number & 32), number >> 6
        if edition >= len(EDITIONS) or kind not in EDITIONS[edition]:
            raise UnsupportedError.of(f"configuration {number}")
        length = count if flags & _LAST else reader.varint()
        parameter = reader.varint() if flags & _HAS_PARAMETER else 0
        binarisation = Binarisation.unpack(reader) if flags & _HAS_BINARISATION else binarisation
        slice_length = reader.varint() if flags & _INTERLEAVED else 0
        streams = reader.byte() if flags & _INTERLEAVED and edition else 2
        if (
            length > count
            or parameter >= 1 << 16
            or slice_length > length
            or streams not in STREAMS
        ):
            raise reader.damaged("a run is out of range")
        runs.append(
            Run(
                length,
                Kind(kind),
                parameter,
                binarisation,
                slice_length,
                edition,
                separate,
                streams,
            )
        )
        count -= length
        if flags & _LAST:
            reader.finish()
            return runs
    raise reader.damaged(f"it has over {MAX_RUNS} runs")
