"""The two ways to code bytes or text: as a file, by the compressor, or as numbered symbols.

The compressor knows words, markup and records. A model of numbered symbols gets the alphabet free,
and `auto` has experts for stationary sources. A short sample tells which to use, or that only
trying both will.
"""

from enum import Flag, auto

from codec._models.ensemble.spec import Ensemble
from codec._stream.oneshot import compress
from codec._stream.symbol_frames.frames import model_for
from codec._symbols.symbols import Symbols
from codec._symbols.written import are_words, is_text, looks_written, written_out

BEST_LEVEL = 9
_SHORT = 1 << 14  # Trying both takes no time.
_SAMPLE_SHARE = 48
_SAMPLE_LENGTHS = (1 << 12, 1 << 17)
_FEW = 24  # Over so few symbols, as in DNA or protein, the compressor has nothing to add.
_CLEAR_LEAD = 1.02


class Route(Flag):
    FILE = auto()
    NUMBERED = auto()
    BOTH = FILE | NUMBERED


def choose_route(symbols: Symbols) -> Route:
    if not is_text(symbols):
        return Route.BOTH if are_words(symbols) else Route.NUMBERED
    if len(symbols) <= _SHORT:
        return Route.BOTH if len(symbols.alphabet) > 2 else Route.NUMBERED
    if symbols.lengths is not None:
        return Route.BOTH if looks_written(symbols) else Route.NUMBERED
    if len(symbols.alphabet) > 256:
        return Route.FILE if looks_written(symbols) and _lead_of_file(symbols) > 0.8 else Route.BOTH
    if _lead_of_file(symbols) > _CLEAR_LEAD:
        return Route.FILE if looks_written(symbols) else Route.BOTH
    return Route.NUMBERED if len(symbols.alphabet) <= _FEW else Route.BOTH


def _lead_of_file(symbols: Symbols) -> float:
    """The bits of `ensemble`, before it has studied the data, over the compressor's."""
    shortest, longest = _SAMPLE_LENGTHS
    length = min(max(len(symbols) // _SAMPLE_SHARE, shortest), longest)
    start = (len(symbols) - length) // 2
    sample = Symbols(symbols.codes[start : start + length], symbols.alphabet, symbols.forms)
    model = model_for(Ensemble()._resolve(len(sample.alphabet), length), sample)
    return len(model.encode(sample.codes)) / len(compress(written_out(sample).data, BEST_LEVEL))
