"""`mix` as a model: an engine that follows each block's plan, and can be copied and saved."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from codec._builds.dispatch import kernel_module
from codec._models.mix.binarisation import Binarisation, binarisation_fields
from codec._models.mix.config.context_set import Kind
from codec._models.mix.config.levels import FIRST_RATE, Config, ConfigKey, config_fields, config_for
from codec._models.mix.parts.layout import binarisation_image, config_image
from codec._models.mix.plan import Run, pack_plan, unpack_plan
from codec._models.mix.planner import Planner, for_separate_sequences
from codec._models.mix.saving.coder_state import pack_coder_state, unpack_coder_state
from codec._models.mix.saving.tables import pack_table, unpack_table
from codec._models.spec import symbol_width
from codec._transforms.x86.calls import convert_calls
from codec._util.binary import FieldReader, counted


class Sizes(NamedTuple):
    """Bytes in a symbol and in each table. All tables but `slots` are powers of two."""

    symbol: int
    slots: int
    history: int
    candidates: int
    followers: int
    shared: int


def sizes_for(memory: int, symbol: int) -> Sizes:
    """Divides `memory`, a whole number of MiB, among the tables. Weight sets come on top."""
    unit = 1 << memory.bit_length() - 1
    history = min(max(unit // 8, min(unit // 4, 8 << 20)), 1 << 30)
    candidates = min(unit // 4, 1 << 26)
    followers = min(unit // 32, 1 << 20)
    shared = min(unit // 8, 1 << 22)
    slots = memory - history - candidates - followers - shared
    return Sizes(symbol, slots, history, candidates, followers, shared)


def unplanned_run(alphabet_size: int, width: int) -> Run:
    """What the empty plan stands for."""
    if width > 1:
        return Run(0, Kind.SYMBOLS, width)
    return Run(0, Kind.GENERAL if alphabet_size == 256 else Kind.NUMBERED)


@cache
def _config_image(config: Config) -> bytes:
    return config_image(config_fields(config))


@lru_cache(maxsize=32)
def _binarisation_image(binarisation: Binarisation) -> bytes:
    return binarisation_image(binarisation_fields(binarisation))


@cache
def model_class(instruction_set: str) -> type:
    """The model on the engine that was built for `instruction_set`."""
    engine: Any = kernel_module("codec._models.mix.engine", instruction_set).Engine

    class MixModel(engine):
        def __init__(self, level: int, memory: int, alphabet_size: int) -> None:
            width = symbol_width(alphabet_size)
            super().__init__(alphabet_size, sizes_for(memory, width))
            self.slots.fault_in()
            self._level = level
            self._planner = Planner(level) if width == 1 else None
            self._unplanned = unplanned_run(alphabet_size, width)
            self._weight_sets: dict[tuple[Kind, int], Any] = {}
            self._separate = False
            self._begin(self._unplanned)
            self.regions.append(self._weight_sets[self._unplanned.kind, 0])

        def _config(self, config_key: ConfigKey) -> Config:
            return config_for(self._level, config_key)

        def _begin(self, run: Run) -> None:
            config, key = _config_image(self._config(run.config_key)), (run.kind, run.edition)
            if key not in self._weight_sets:
                self._weight_sets[key] = self.new_weight_set(config)
            self.switch(
                config, self._weight_sets[key], _binarisation_image(run.binarisation), run.parameter
            )
            self._setting = run.setting

        def plan(self, symbols: Any, breaks: Iterable[int] = (), *, in_order: bool = True) -> bytes:
            self._separate |= any(True for _ in breaks)
            if self._planner is None or not (data := bytes(symbols)):
                runs = [self._unplanned] if self._separate else []
            elif self.alphabet_size < 256:  # Numbered symbols say nothing by their values.
                runs = [self._planner.numbered_run(data, self.alphabet_size)]
            else:
                runs = (self._planner.runs if in_order else self._planner.interleaved_runs)(data)
            return pack_plan(
                [for_separate_sequences(run) for run in runs] if self._separate else runs
            )

        def code_block(self, coder: Any, block: Any, plan: bytes) -> None:
            runs = [self._unplanned._replace(length=block.count)]
            start = 0
            for run in unpack_plan(plan, block.count) if plan else runs:
                stop, origin = start + run.length, self.position
                has_calls = run.kind == Kind.X86 and self.alphabet_size == 256
                if run.setting != self._setting:
                    self._begin(run)
                if has_calls and not coder.decoding:
                    convert_calls(block.buffer, start, stop, origin, True)
                self._code_run(coder, block, start, stop, run)
                if has_calls and coder.decoding:
                    convert_calls(block.buffer, start, stop, origin, False)
                start = stop

        def _code_run(self, coder: Any, block: Any, start: int, stop: int, run: Run) -> None:
            while run.slice_length and start + run.slice_length < stop:
                end = min(start + run.streams * run.slice_length, stop)
                self.code_interleaved(coder, block, start, end, run.slice_length)
                start = end
            self.prepare()
            self.code_range(coder, block, start, stop)

        def copy_from(self, origin: Any) -> None:
            super().copy_from(origin)
            self._planner = None  # Only the empty plan uses what `origin` has learned.
            self._weight_sets = {
                (self._unplanned.kind, 0): self._weight_sets[self._unplanned.kind, 0]
            }
            self._separate = False
            self._begin(self._unplanned)

        def _plain_tables(self) -> list[Any]:
            """Those that a dump always holds, in its order."""
            return [t for t in reversed(self.regions) if t not in (self.slots, self.candidates)]

        def _history_is_whole(self) -> bool:
            """Then it can rebuild the candidates, and a dump leaves them out."""
            return self.position < self.history.size

        def dump(self) -> bytes:
            if len(self._weight_sets) > 1:
                raise ValueError("only a model trained with the empty plan can be saved")
            tables = self._plain_tables() + ([] if self._history_is_whole() else [self.candidates])
            packed = [
                pack_coder_state(table)
                if table is self.coder_state_region
                else pack_table(table, False)
                for table in tables
            ]
            return b"".join(map(counted, [*packed, pack_table(self.slots, True)]))

        def restore(self, state: Any) -> None:
            reader = FieldReader(state, "model")
            for table in self._plain_tables():
                if table is self.coder_state_region:
                    unpack_coder_state(table, reader.counted())
                else:
                    unpack_table(table, reader.counted(), 0)
            if self._history_is_whole():
                self.rebuild_candidates()
            else:
                unpack_table(self.candidates, reader.counted(), 0)
            unpack_table(self.slots, reader.counted(), FIRST_RATE)
            reader.finish()
            if not self.is_sound():
                raise reader.damaged("a match of mix is out of range")
            self._begin(self._unplanned)

    return MixModel
