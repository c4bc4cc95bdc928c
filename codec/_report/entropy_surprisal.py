"""The cost of each symbol, as a file."""

import csv
import io
import mmap
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, BinaryIO

import numpy as np

from codec._estimation.study import Study
from codec._report.entropy_records import labels, spreadsheet_text

_CHUNK = 1 << 16


def write_surprisal(file: BinaryIO, studies: Sequence[Study], ending: str) -> None:
    costs = [np.asarray(finding.surprisal) for study in studies for finding in study.findings]
    if ending == "npy":
        header = {"descr": "<f8", "fortran_order": False, "shape": (sum(map(len, costs)),)}
        np.lib.format.write_array_header_1_0(file, header)
        file.writelines(part.astype("<f8").data for row in costs for part in _chunks(row))
    elif ending in ("csv", "tsv"):
        for rows in _table(studies):
            text = io.StringIO()
            marks: dict[str, Any] = {"delimiter": "\t" if ending == "tsv" else ","}
            csv.writer(text, lineterminator="\n", **marks).writerows(rows)
            file.write(text.getvalue().encode(errors="backslashreplace"))
    else:
        for place, row in enumerate(costs):
            file.write(b"\n" * (place > 0))
            for part in _chunks(row):
                file.write(b"".join(b"%r\n" % cost for cost in part.tolist()))


def _chunks(costs: np.ndarray) -> Iterator[np.ndarray]:
    """Pages of a mapped file are given back as they are read, or they would all count as memory."""
    pages = getattr(costs.base, "_mmap", None)
    for start in range(0, len(costs), _CHUNK):
        yield costs[start : start + _CHUNK]
        if pages is not None and hasattr(mmap, "MADV_DONTNEED"):
            pages.madvise(mmap.MADV_DONTNEED, 8 * start, 8 * min(_CHUNK, len(costs) - start))


def _table(studies: Sequence[Study]) -> Iterator[Any]:
    """Chunks of rows. A label gets a column only if it tells rows apart."""
    parts = [(study, finding) for study in studies for finding in study.findings]
    several = len(studies[0].findings) > 1
    tags = [{**labels(study), "model": several and f.figures["model"]} for study, f in parts]
    names = dict.fromkeys(name for tag in tags for name in tag)
    keys = [key for key in names if len({tag.get(key) for tag in tags}) > 1]
    yield [[*keys, "position", "symbol", "surprisal"]]
    for (study, finding), tag in zip(parts, tags, strict=True):
        symbols, first = study.recording.data, study.recording.start or 0
        for start in range(0, len(symbols), _CHUNK):
            used, codes = np.unique(symbols.codes[start:][:_CHUNK], return_inverse=True)
            shown = [_cell(symbols.alphabet[code]) for code in used.tolist()]
            yield zip(
                *(repeat(_cell(tag.get(key, ""))) for key in keys),
                range(first + start, first + len(symbols)),
                map(shown.__getitem__, codes.tolist()),
                np.asarray(finding.surprisal)[start:][:_CHUNK].tolist(),
                strict=False,
            )


def _cell(value: Any) -> Any:
    if isinstance(value, int | float | np.number):
        return value
    text = str(value)
    return spreadsheet_text(text if text.isprintable() else repr(text)[1:-1])
