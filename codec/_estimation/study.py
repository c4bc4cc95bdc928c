"""All that is reported on one recording and one model. Jobs and results can be pickled."""

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from codec._estimation.convergence import Curve
from codec._estimation.estimate import Estimate
from codec._estimation.measure import Coder, Measurement
from codec._estimation.recordings import Recording
from codec._symbols.symbols import Symbols
from codec._util.progress import ProgressCallback
from codec._util.units import nats_in

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from codec._estimation.classical import BlockEntropies, Row
    from codec._estimation.context_tree.tree import ContextTree
    from codec._estimation.explanation import Use
    from codec._estimation.extrapolation import Limit


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    unit: str = "bits"
    verify: bool = True
    level: int | None = None
    segment_size: int | str | None = None
    method: str | None = None  # Of the limit; None for no limit.
    compare: bool = False
    blocks: int | None = None
    tree: bool = False
    surprisal: bool = False
    estimates: bool = False  # Whether to keep each whole Estimate.

    @property
    def classical(self) -> bool:
        return bool(self.compare or self.blocks or self.tree)


@dataclass(frozen=True)
class Finding:
    """An Estimate's figures. Its surprisal is much to send or keep, so it must be asked for."""

    figures: dict[str, Any]
    warnings: tuple[str, ...]
    curve: Curve
    limit: "Limit | None"
    gambler: "Row | None"
    surprisal: np.ndarray | None
    estimate: Estimate | None
    uses: "list[Use] | None" = None


@dataclass(frozen=True)
class Classical:
    """What does not depend on a model."""

    rows: "list[Row]"
    blocks: "dict[str, BlockEntropies]"
    warnings: tuple[str, ...]
    tree: "ContextTree | None" = None


@dataclass(frozen=True)
class Study:
    recording: Recording  # Without its data, unless the surprisal is kept.
    findings: list[Finding]
    classical: Classical = field(default_factory=lambda: Classical([], {}, ()))

    @property
    def whole(self) -> str:
        """The title of the recording that this may be a window of."""
        return replace(self.recording, start=None).title

    def warnings(self, *findings: Finding) -> list[str]:
        """Each warning once: of the reading, of `findings`, and of the other estimators."""
        own = (text for finding in findings for text in finding.warnings)
        read = self.recording.account.warnings
        return list(dict.fromkeys([*read, *own, *self.classical.warnings]))


_FIGURES = [item.name for item in fields(Estimate) if item.name != "warnings"]


def find(
    recording: Recording,
    coder: Coder,
    options: StudyOptions,
    on_progress: ProgressCallback | None,
    executor: "Executor | None" = None,
) -> Finding:
    symbols = recording.data
    keep, size = options.surprisal or options.estimates, options.segment_size
    estimate = Measurement(options.unit, options.verify, keep, size, executor, on_progress).run(
        symbols, coder
    )
    figures = {name: getattr(estimate, name) for name in (*_FIGURES, "ideal_rate")}
    if recording.start is not None and estimate._state.costs is not None:
        figures["rate"] = estimate.ideal_rate  # The coder's words would show as steps along it.
    if recording.bin_seconds:
        figures |= _per_event(symbols, estimate.payload_bits, recording.bin_seconds)
    if [bins.rule.startswith("ordinal") for bins in recording.account.bins] == [True]:
        from codec._estimation.classical.blocks import frequency_nats

        figures["permutation_entropy"] = frequency_nats(symbols.counts()) / nats_in(options.unit)
    gambler = None
    if options.compare:
        from codec._estimation.classical.comparison import gambler_row

        gambler = gambler_row(
            len(symbols), len(symbols.alphabet), estimate.ideal_bits, options.unit
        )
    limit = estimate.extrapolate(options.method) if options.method else None
    surprisal = estimate.surprisal if options.surprisal else None
    kept = estimate if options.estimates else None
    whole = Curve(np.array([estimate.length]), np.array([estimate.rate]))
    curve = whole if estimate._state.costs is None else estimate.curve
    uses = estimate.explain() if options.tree and estimate._is_explained else None
    return Finding(figures, estimate.warnings, curve, limit, gambler, surprisal, kept, uses)


def _per_event(symbols: Symbols, bits: int, bin_seconds: float) -> dict[str, Any]:
    """A symbol is a count, or a tuple of them."""
    sizes = np.array(symbols.alphabet, np.int64).reshape(len(symbols.alphabet), -1).sum(axis=1)
    events, seconds = int(symbols.counts() @ sizes), len(symbols) * bin_seconds
    return {
        "events": events,
        "seconds": seconds,
        "bits_per_second": bits / seconds,
        "bits_per_event": bits / events if events else None,
    }


def classical(symbols: Symbols, options: StudyOptions) -> Classical:
    from codec._estimation.classical import block_entropies, compare
    from codec._estimation.context_tree.tree import tree_of

    data = symbols.codes, len(symbols.alphabet)
    common: dict[str, Any] = {"breaks": symbols.breaks, "unit": options.unit}
    rows = compare(*data, blocks=options.blocks, **common) if options.compare else []
    blocks = block_entropies(*data, options.blocks, **common) if options.blocks else {}
    if options.blocks:
        warnings = _block_warnings(blocks["naive"], options.blocks)
    else:
        warnings = [f"{row.warning[0].upper()}{row.warning[1:]}." for row in rows if row.warning]
    tree = tree_of(symbols) if options.tree else None
    return Classical(rows, blocks, (*warnings, *(tree.warnings if tree else ())), tree)


def _block_warnings(blocks: "BlockEntropies", wanted: int) -> list[str]:
    warnings = []
    if blocks.undersampled.any():
        warnings.append(
            f"Blocks of {blocks.n[blocks.undersampled][0]} or more symbols are undersampled: "
            "too few of them repeat, so their entropies are far off."
        )
    if len(blocks.n) < wanted:
        warnings.append(f"No sequence is long enough for blocks of more than {len(blocks.n)}.")
    return warnings
