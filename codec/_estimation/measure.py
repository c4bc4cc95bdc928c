"""`codec.entropy`: code the symbols, count the bits, and decode them again."""

import math
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from codec._estimation.estimate import Estimate
from codec._estimation.primed import primed_decodes_to, write_primed
from codec._estimation.recoding import LONGEST
from codec._estimation.warning_texts import NOT_DECODED, are_whole, cautions
from codec._models.auto.spec import Auto
from codec._models.ensemble.limits import SHORTEST_STUDIED
from codec._models.ensemble.spec import Ensemble
from codec._models.primer import Primer
from codec._models.python.spec import ModelChoice
from codec._models.spec import MAX_MEMORY, ModelSpec
from codec._stream.choices.limits import Limits
from codec._stream.coding.model_source import check_primer
from codec._stream.symbol_frames.frames import (
    choose_model,
    read_symbols,
    write_symbols,
)
from codec._symbols.symbols import Declared, Symbols, to_symbols
from codec._util.errors import CodecError, InputError
from codec._util.options import option
from codec._util.progress import ProgressCallback
from codec._util.units import nats_in

DEFAULT_MODEL = "auto"
_AUTO = Auto()


def entropy(
    symbols: Any,
    *,
    model: ModelChoice | None = None,
    alphabet: Declared = None,
    unit: str = "bits",
    verify: bool = True,
    prime: Primer | None = None,
) -> Estimate:
    """Estimates the entropy rate of a sequence by compressing it, and returns an `Estimate`.

    - `symbols`: a str, bytes, list, array, Series or `Sequences`. None, NaN and real numbers that
      `alphabet` does not declare are refused.
    - `model`: a spec, by default `auto`, or a function that makes a fresh predictor of your own.
    - `alphabet`: the possible symbols, or a number D for 0 … D - 1. By default, those that occur.
    - `unit`: "bits" or "nats".
    - `verify`: decodes the frame and compares it with the input, which doubles the time.
    - `prime`: a trained `Model`, which codes text or bytes in place of `model`. The rate leaves its
      own size out.
    """
    (choice,) = choose_coders(None if model is None else [model], prime, alphabet)
    estimate = measure(to_symbols(symbols, alphabet), choice, unit=unit, verify=verify)
    for caution in estimate.warnings:
        warnings.warn(caution, stacklevel=2)
    return estimate


def choose_coders(
    models: Iterable[ModelChoice] | None, prime: Primer | None, alphabet: Declared
) -> list[ModelSpec | Primer]:
    """Checks a caller's arguments before any work is done."""
    if (primer := check_primer(prime)) is None:
        listed = [DEFAULT_MODEL] if models is None else models
        return [choose_model(model, alphabet) for model in listed]
    if models is not None or alphabet is not None:
        raise ValueError(
            f"{option('prime')} brings its own model and alphabet, "
            f"so give no {option('model')} or {option('alphabet')} with it"
        )
    primer._primer_spec()  # Raises if this kind of model cannot prime.
    return [primer]


def measure(
    symbols: Symbols,
    choice: ModelSpec | Primer,
    *,
    unit: str,
    verify: bool,
    on_progress: ProgressCallback | None = None,
) -> Estimate:
    """`on_progress` is told of the symbols as they are coded, and again as they are decoded."""
    per_bit = math.log(2) / nats_in(unit)
    if not len(symbols):
        raise InputError("there are no symbols, so there is no entropy to estimate")
    surprisal = np.zeros(len(symbols))
    if choice == _AUTO and len(symbols) < SHORTEST_STUDIED and len(symbols.alphabet) <= 4:
        choice = Ensemble()  # It would win the race, which takes longer than the coding.
    if isinstance(choice, ModelSpec):
        written = write_symbols(
            symbols, choice, generous=True, surprisal=surprisal, on_progress=on_progress
        )
        verified = bool(verify) and _decodes_to(written.frame, symbols, choice, on_progress)
        recoded, doubts = len(symbols) <= LONGEST, list(cautions(symbols, written))
    else:  # A trained model has learned already, and needs no alphabet.
        written = write_primed(symbols, choice, surprisal, on_progress)
        verified = bool(verify) and primed_decodes_to(written.frame, symbols, choice, on_progress)
        recoded, doubts = False, []
    ideal_bits = float(surprisal.sum())
    surprisal *= per_bit
    surprisal.flags.writeable = False
    return Estimate(
        rate=written.payload_bits / len(symbols) * per_bit,
        unit=unit,
        model=written.model,
        length=len(symbols),
        alphabet_size=len(symbols.alphabet),
        payload_bits=written.payload_bits,
        ideal_bits=ideal_bits,
        compressed_bytes=len(written.frame),
        verified=verified,
        warnings=(NOT_DECODED, *doubts) if verify and not verified else tuple(doubts),
        surprisal=surprisal,
        _symbols=_without_labels(symbols),
        _written=written if recoded else None,
    )


def _without_labels(symbols: Symbols) -> Symbols:
    """Values other than whole numbers tell a model nothing, and may be large or fail to pickle."""
    kept = symbols.alphabet if are_whole(symbols.alphabet) else range(len(symbols.alphabet))
    return Symbols(symbols.codes, kept, lengths=symbols.lengths)


def _decodes_to(
    frame: bytes, symbols: Symbols, choice: Any, on_progress: ProgressCallback | None
) -> bool:
    try:
        decoded = read_symbols(frame, choice, Limits(MAX_MEMORY << 10, len(symbols)), on_progress)
    except CodecError:
        return False
    return (
        np.array_equal(decoded.codes, symbols.codes)
        and np.array_equal(decoded.breaks, symbols.breaks)
        and (decoded.alphabet == symbols.alphabet or [*decoded.alphabet] == [*symbols.alphabet])
    )
