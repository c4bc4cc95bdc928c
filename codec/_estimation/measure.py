"""`codec.entropy`: code the symbols, count the bits, and decode them again."""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from codec._estimation.coding.as_file import ONE_SEGMENT, code_as_file
from codec._estimation.coding.checking import Checker
from codec._estimation.coding.costs import CostRecorder, Costs
from codec._estimation.coding.numbered import code_numbered
from codec._estimation.coding.primed import primed_decodes_to, write_primed
from codec._estimation.coding.routes import BEST_LEVEL, Route, choose_route
from codec._estimation.estimate import Estimate, Internals
from codec._estimation.recoding import LONGEST
from codec._estimation.signals.signal import rounded
from codec._estimation.warning_texts import NOT_DECODED, are_whole, cautions, length_cautions
from codec._models.auto.spec import Auto
from codec._models.ensemble.limits import SHORTEST_STUDIED
from codec._models.ensemble.spec import Ensemble
from codec._models.mix.spec import Mix
from codec._models.primer import Primer
from codec._models.python.spec import ModelChoice
from codec._models.spec import ModelSpec
from codec._models.ultra.spec import Ultra
from codec._readers.long_text import LongText
from codec._stream.choices.options import check_writing
from codec._stream.choices.presets import checked_level
from codec._stream.coding.model_source import check_primer
from codec._stream.symbol_frames.frames import Written, choose_model
from codec._symbols.symbols import Declared, Symbols, to_symbols
from codec._symbols.written import as_bytes, character_starts, is_text, looks_written, written_out
from codec._util.errors import InputError
from codec._util.options import option
from codec._util.progress import ProgressCallback, scaled
from codec._util.sizes import parse_size
from codec._util.units import nats_in

if TYPE_CHECKING:
    from concurrent.futures import Executor

DEFAULT_MODEL = "auto"
_AUTO = Auto()


class Level(NamedTuple):
    """A level of compressing, in place of a model."""

    number: int

    @property
    def for_numbered(self) -> ModelSpec:
        return Ultra() if self.number > BEST_LEVEL else Mix(level=self.number)


Coder = ModelSpec | Primer | Level


def entropy(
    symbols: Any,
    *,
    level: int | None = None,
    resolution: float | None = None,
    model: ModelChoice | None = None,
    alphabet: Declared = None,
    unit: str = "bits",
    verify: bool = True,
    prime: Primer | None = None,
) -> Estimate:
    """Estimates the entropy rate of a sequence by compressing it, and returns an `Estimate`.

    - `symbols`: a str, bytes, list, array, Series or `Sequences`. None, NaN and real numbers that
      `alphabet` does not declare are refused.
    - `level`: as in `codec.compress`, whose size this then measures for bytes and text. By default
      those get level 9, unless a model of stationary sources does better.
    - `resolution`: for numbers, a step. The symbols are then the values rounded to it.
    - `model`: a spec, by default `auto`, or a function that makes a fresh predictor of your own.
    - `alphabet`: the possible symbols, or a number D for 0 … D - 1. By default, those that occur.
    - `unit`: "bits" or "nats".
    - `verify`: decodes the frame and compares it with the input. Past the first million symbols,
      a second core does that meanwhile.
    - `prime`: a trained `Model`, which codes text or bytes in place of `model`. The rate leaves its
      own size out.
    """
    (coder,) = choose_coders(None if model is None else [model], prime, alphabet, level)
    symbols = symbols if resolution is None else rounded(symbols, resolution)
    estimate = Measurement(unit, verify).run(to_symbols(symbols, alphabet), coder)
    for caution in estimate.warnings:
        warnings.warn(caution, stacklevel=2)
    return estimate


def choose_coders(
    models: Iterable[ModelChoice] | None,
    prime: Primer | None,
    alphabet: Declared,
    level: int | None = None,
) -> list[Coder]:
    """Checks a caller's arguments before any work is done."""
    if (primer := check_primer(prime)) is None:
        if models is None:
            return [_AUTO if level is None else Level(checked_level(level))]
        specs = [choose_model(model, alphabet) for model in models]
        return [spec if level is None else spec._at_level(checked_level(level)) for spec in specs]
    if models is not None or alphabet is not None or level is not None:
        raise ValueError(
            f"{option('prime')} brings its own model and alphabet, "
            f"so give no {option('model')}, {option('level')} or {option('alphabet')} with it"
        )
    primer._primer_spec()  # Raises if this kind of model cannot prime.
    return [primer]


class _Code(NamedTuple):
    """One way's code of the symbols. Its checker may not have run yet."""

    payload_bits: int
    compressed_bytes: int
    model: str
    costs: Costs
    checker: Checker | None
    written: Written | None = None  # If the symbols were coded by number.
    has_costs: bool = True


@dataclass(frozen=True)
class Measurement:
    """How to measure. `on_progress` is told of the symbols as they are coded, and again as they are
    decoded. Segments, if a size is given, are jobs for the `executor`."""

    unit: str
    verify: bool
    keep_costs: bool = True
    segment_size: int | str | None = None
    executor: "Executor | None" = None
    on_progress: ProgressCallback | None = None

    def run(self, data: Symbols | LongText, coder: Coder) -> Estimate:
        nats_in(self.unit)
        with ExitStack() as checkers:
            if isinstance(data, LongText):
                route = self._route(data.head, coder)
                if route == Route.FILE or (route & Route.FILE and looks_written(data.head)):
                    return self._stream(data, coder, checkers)
                data = data.whole()
            if not len(data):
                raise InputError("there are no symbols, so there is no entropy to estimate")
            route = self._route(data, coder)
            ways = [way for flag, way in _WAYS if flag & route]
            # Only the shortest code is decoded.
            codes = [way(self, data, coder, checkers, len(ways) == 1) for way in ways]
            best = min(codes, key=lambda code: code.payload_bits)
            doubts = cautions(data, best.written) if best.written else length_cautions(len(data))
            return self._estimate(best, _without_labels(data), len(data.alphabet), doubts)

    def _route(self, symbols: Symbols, coder: Coder) -> Route:
        if self.segment_size is not None:
            if not (is_text(symbols) and symbols.lengths is None and _can_code_files(coder)):
                raise ValueError(
                    f"{option('segment_size')} cuts only one text or file, under a level"
                )
            return Route.FILE
        if isinstance(coder, Level) and is_text(symbols):
            return Route.FILE
        return choose_route(symbols) if _can_code_files(coder) else Route.NUMBERED

    @property
    def _per_bit(self) -> float:
        return math.log(2) / nats_in(self.unit)

    def _checker(
        self, stack: ExitStack, told: ProgressCallback | None, eager: bool
    ) -> Checker | None:
        return stack.enter_context(closing(Checker(told, eager=eager))) if self.verify else None

    def _numbered(self, symbols: Symbols, coder: Coder, stack: ExitStack, eager: bool) -> _Code:
        recorder = CostRecorder(self._per_bit, keep=self.keep_costs)
        checker, told = self._checker(stack, self.on_progress, eager), self.on_progress
        if isinstance(coder, Primer):  # It has learned already, and needs no alphabet.
            written = write_primed(symbols, coder, bits := np.zeros(len(symbols)), told)
            recorder.add(bits)
            if checker is not None:
                checker.add(lambda told: primed_decodes_to(written.frame, symbols, coder, told))
            return _Code(
                written.payload_bits, len(written.frame), written.model, recorder.finish(), checker
            )
        spec = coder.for_numbered if isinstance(coder, Level) else coder
        if spec == _AUTO and len(symbols) < SHORTEST_STUDIED and len(symbols.alphabet) <= 4:
            spec = Ensemble()  # It would win the race, which takes longer than the coding.
        written = code_numbered(symbols, spec, recorder, checker, told)
        size = len(written.frame)
        return _Code(written.payload_bits, size, written.model, recorder.finish(), checker, written)

    def _as_file(self, symbols: Symbols, coder: Coder, stack: ExitStack, eager: bool) -> _Code:
        if symbols.lengths is None:
            data, starts = written_out(symbols)
            told = scaled(self.on_progress, len(symbols), len(data))
            pieces = (data[at : at + (1 << 20)] for at in range(0, len(data), 1 << 20))
            recorder = CostRecorder(self._per_bit, keep=self.keep_costs, starts=starts)
            return self._code_file(pieces, coder, recorder, self._checker(stack, told, eager), told)
        # A file has no breaks, so separate sequences go as a frame of symbols that are their bytes.
        as_symbols, starts = as_bytes(symbols)
        told = scaled(self.on_progress, len(symbols), len(as_symbols))
        recorder = CostRecorder(self._per_bit, keep=self.keep_costs, starts=starts)
        checker = self._checker(stack, told, eager)
        spec = coder if isinstance(coder, Mix | Ultra) else _level_of(coder).for_numbered
        written = code_numbered(as_symbols, spec, recorder, checker, told)
        return _Code(
            written.payload_bits, len(written.frame), written.model, recorder.finish(), checker
        )

    def _code_file(
        self,
        pieces: Iterator[bytes],
        coder: Coder,
        recorder: CostRecorder,
        checker: Checker | None,
        told: ProgressCallback | None,
    ) -> _Code:
        size = None if self.segment_size is None else parse_size(self.segment_size)
        model = coder if isinstance(coder, Mix | Ultra) else None
        level = None if model else _level_of(coder).number
        if isinstance(model, Ultra):  # The level has its own length of blocks.
            level, model = (BEST_LEVEL + 1, None) if model == Ultra() else (None, model)
        # The tables of `mix` clog: over 70 MB of prose it ends worse than a fresh one. So it
        # starts afresh where `compress` does, and only `ultra` reads on.
        if size is None and (isinstance(model, Ultra) or level == BEST_LEVEL + 1):
            size = ONE_SEGMENT
        options = check_writing(level, {"model": model, "segment_size": size}, threads=1)
        found = code_as_file(pieces, options, recorder, checker, told, self.executor)
        return _Code(*found[:3], recorder.finish(), checker, has_costs=found.has_costs)

    def _stream(self, text: LongText, coder: Coder, stack: ExitStack) -> Estimate:
        """Its progress is that of reading."""
        starts = character_starts if text.is_characters else None
        recorder = CostRecorder(self._per_bit, keep=self.keep_costs, starts=starts)
        told = scaled(self.on_progress, 0, 1)
        code = self._code_file(
            text.encoded(), coder, recorder, self._checker(stack, told, True), told
        )
        return self._estimate(code, _without_labels(text.tail()), text.alphabet_size, ())

    def _estimate(
        self, code: _Code, symbols: Symbols, alphabet_size: int, doubts: Iterable[str]
    ) -> Estimate:
        """Of a long text, `symbols` may be only the last."""
        verified, costs = code.checker is not None and code.checker.finish(), code.costs
        if costs.totals is not None:
            count = min(len(symbols), len(costs.tail))
            breaks = symbols.breaks[symbols.breaks > len(symbols) - count] - (len(symbols) - count)
            lengths = np.diff(breaks, prepend=0, append=count) if len(breaks) else None
            symbols = replace(symbols, codes=symbols.codes[-count:].copy(), lengths=lengths)
            costs = costs._replace(tail=costs.tail[-count:])
        return Estimate(
            rate=code.payload_bits / costs.length * self._per_bit,
            unit=self.unit,
            model=code.model,
            length=costs.length,
            alphabet_size=alphabet_size,
            payload_bits=code.payload_bits,
            ideal_bits=costs.bits,
            compressed_bytes=code.compressed_bytes,
            verified=verified,
            warnings=(NOT_DECODED, *doubts) if self.verify and not verified else tuple(doubts),
            _internals=Internals(
                costs if code.has_costs else None,
                symbols,
                code.written if costs.length <= LONGEST else None,
            ),
        )


_WAYS = ((Route.NUMBERED, Measurement._numbered), (Route.FILE, Measurement._as_file))


def _can_code_files(coder: Coder) -> bool:
    return coder == _AUTO or isinstance(coder, Level | Mix | Ultra)


def _level_of(coder: Coder) -> Level:
    return coder if isinstance(coder, Level) else Level(BEST_LEVEL)


def _without_labels(symbols: Symbols) -> Symbols:
    """Values other than whole numbers tell a model nothing, and may be large or fail to pickle."""
    kept = symbols.alphabet if are_whole(symbols.alphabet) else range(len(symbols.alphabet))
    return Symbols(symbols.codes, kept, lengths=symbols.lengths)
