"""Records of bases or amino acids, from any format, as sequences that unknown residues cut."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._readers.options import Account, ReadOptions, plural
from codec._readers.reading import Piece
from codec._readers.wrappers import CHUNK
from codec._symbols.forms import Container, Form
from codec._symbols.numbering import tally
from codec._symbols.symbols import Symbols
from codec._util.errors import InputError
from codec._util.options import option

_BASES = b"ACGTU"
_AMBIGUOUS_BASES = b"NRYKMSWBDHVX"
_RESIDUES = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ*"


@dataclass
class Stretch:
    """Upper-case residues, and where records start among them, after `before` earlier records."""

    before: int = 0
    residues: Any = field(default_factory=bytearray)  # Or a view.
    starts: "array[int]" = field(default_factory=lambda: array("q"))
    gaps: int = 0  # Of an alignment; they are already left out.

    def record_at(self, offsets: NDArray[np.intp]) -> NDArray[np.intp]:
        """The numbers of the records that hold `offsets`, from 1."""
        return np.maximum(self.before + np.searchsorted(self.starts, offsets, "right"), 1)


def stretches(parts: Iterable[tuple[str | None, str]]) -> Iterator[Stretch]:
    """Joins short records, so that numpy can work on many at once."""
    stretch = Stretch()
    for name, text in parts:
        if len(stretch.residues) + len(stretch.starts) >= CHUNK:
            yield _checked(stretch)
            stretch = Stretch(stretch.before + len(stretch.starts))
        if name is not None:
            stretch.starts.append(len(stretch.residues))
        residues = text.encode("ascii", "replace").translate(None, b"-.")
        stretch.gaps += len(text) - len(residues)
        stretch.residues += residues
    yield _checked(stretch)


def _checked(stretch: Stretch) -> Stretch:
    stretch.residues = stretch.residues.upper()
    if foreign := stretch.residues.translate(None, _RESIDUES)[:1]:
        [record] = stretch.record_at(np.array([stretch.residues.index(foreign)]))
        raise InputError(f"record {record}: {foreign.decode()!r} is no base or amino acid")
    return stretch


class HeldResidues:
    """All the stretches of a file, with their residues in one piece of memory."""

    def __init__(self, found: Iterable[Stretch]) -> None:
        self.pool, self.stretches, ends = bytearray(), list[Stretch](), [0]
        for stretch in found:
            self.pool += stretch.residues
            self.stretches.append(replace(stretch, residues=None))
            ends.append(len(self.pool))
        for stretch, (start, stop) in zip(self.stretches, pairwise(ends), strict=True):
            stretch.residues = memoryview(self.pool)[start:stop]


def census(found: Iterable[Stretch]) -> NDArray[np.int64]:
    """How often each byte occurs."""
    counts = (tally(np.frombuffer(stretch.residues, np.uint8), 256) for stretch in found)
    return sum(counts, np.zeros(256, np.int64))


def guess_molecule(counts: NDArray[np.int64], account: Account) -> str:
    """From all the residues, so that the order of the records plays no part."""
    total = int(counts.sum())
    others = total - int(counts[list(_BASES + b"N")].sum())
    amino = total - int(counts[list(_BASES + _AMBIGUOUS_BASES)].sum())
    protein = others > 0.25 * total or amino > 0.02 * total
    if (others < 0.4 * total or not amino) if protein else amino:
        account.warnings.append(
            f"The residues were taken for {'protein' if protein else 'DNA'}, though "
            f"{total - others:,} of {total:,} could be bases and {amino:,} could not. Say which "
            f"with {option('symbols', 'dna')} or {option('symbols', 'protein')}."
        )
    return "protein" if protein else "dna"


class ResidueCutter:
    """An unknown residue is a missing value. Genomes are full of them, so by default it ends a
    sequence. N is an unknown base, but in a protein it is asparagine.
    """

    def __init__(self, molecule: str, options: ReadOptions) -> None:
        self._dna, self._refuse = molecule == "dna", options.missing == "refuse"
        unknown = _RESIDUES.translate(None, _BASES) if self._dna else b"X"
        self._unknown = np.zeros(256, bool)
        self._unknown[list(unknown)] = options.missing != "symbol"
        self._fresh = True
        self._records = self._unknowns = self._gaps = 0

    def pieces(self, found: Iterable[Stretch]) -> Iterator[Piece]:
        record = 1
        for stretch in found:
            kept, firsts, records = self._cut(stretch)
            text = kept.tobytes().decode("ascii")
            bounds = [*firsts.tolist(), len(text)]
            if bounds[0]:
                yield Piece(text[: bounds[0]], False, record)
            for (start, stop), record in zip(pairwise(bounds), records.tolist(), strict=True):
                yield Piece(text[start:stop], True, record)

    def symbols(self, held: HeldResidues) -> Symbols:
        """Writes the codes over the residues, so that each is held once."""
        counts = census(held.stretches) * ~self._unknown
        present = np.flatnonzero(counts)
        table = (np.cumsum(counts > 0) - 1).astype(np.uint8)
        codes, filled, starts = np.frombuffer(held.pool, np.uint8)[: counts.sum()], 0, []
        for stretch in held.stretches:
            kept, firsts, _ = self._cut(stretch)
            codes[filled : filled + len(kept)] = table.take(kept)
            starts.append(filled + firsts)
            filled += len(kept)
        lengths = np.diff(np.concatenate(starts), append=filled).astype(np.int64)
        return Symbols(codes, list(map(chr, present)), (Form(Container.STR),), lengths)

    def _cut(
        self, stretch: Stretch
    ) -> tuple[NDArray[np.uint8], NDArray[np.intp], NDArray[np.intp]]:
        """The known residues, where sequences start among them, and in which records."""
        residues = np.frombuffer(stretch.residues, np.uint8)
        unknown = self._unknown.take(residues)
        if self._refuse and unknown.any():
            [record] = stretch.record_at(np.array([unknown.argmax()]))
            raise InputError(
                f"record {record} has unknown residues; try {option('missing', 'split')}"
            )
        starts = np.concatenate([[self._fresh], unknown])
        starts[np.array(stretch.starts, np.intp)] = True
        self._fresh = bool(starts[-1])
        self._records += len(stretch.starts)
        self._unknowns += int(np.count_nonzero(unknown))
        self._gaps += stretch.gaps
        records = stretch.record_at(np.flatnonzero(starts[:-1] & ~unknown))
        return residues[~unknown], np.flatnonzero(starts[:-1][~unknown]), records

    def report(self, account: Account) -> None:
        account.facts += ["DNA" if self._dna else "protein", plural(self._records, "record")]
        account.note_skipped(self._gaps, "alignment gap")
        what = "unknown base" if self._dna else "unknown residue"
        account.note_skipped(self._unknowns, what)
        if self._unknowns:
            example = "N and other ambiguity codes" if self._dna else "X"
            account.warnings.append(
                f"Left out as missing: {plural(self._unknowns, what)} ({example}). The context "
                "starts afresh after each run of them. To count them instead, add "
                f"{option('missing', 'symbol')}."
            )


def by_record(
    parts: Iterable[tuple[str | None, str]],
) -> Iterator[tuple[str, list[tuple[str | None, str]]]]:
    """The parts of each record, under the first word of its title, or else its number."""
    held: list[tuple[str | None, str]] = []
    number = 0
    for part in chain(parts, [("", "")]):
        if part[0] is not None and held:
            number += 1
            yield [*(held[0][0] or "").split(), str(number)][0], held
            held = []
        if part[0] is not None or part[1]:
            held.append(part)
