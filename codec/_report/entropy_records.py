"""Entropy results for programs: one record for each file and model, as JSON values or CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from codec._estimation.study import Finding, Study

Record = dict[str, Any]

_LIMIT_KEYS = ("value", "low", "high", "method", "reliable", "reason")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""")


def records(studies: Sequence[Study]) -> list[Record]:
    return [_record(study, finding) for study in studies for finding in study.findings]


def _record(study: Study, finding: Finding) -> Record:
    limit = finding.limit
    record = {
        "file": study.name,
        **finding.figures,
        "limit": limit and {key: getattr(limit, key) for key in _LIMIT_KEYS},
        "read_as": str(study.account),
        "encoding": study.account.encoding,
        "warnings": study.warnings(finding),
    }
    if finding.gambler:
        record["compare"] = [row._asdict() for row in (*study.classical.rows, finding.gambler)]
    if study.classical.blocks:
        record["blocks"] = list(_block_records(study))
    return record


def _block_records(study: Study) -> Iterator[Record]:
    blocks = study.classical.blocks
    first = blocks["naive"]
    for index, n in enumerate(first.n.tolist()):
        yield {
            "n": n,
            "H": {method: float(result.H[index]) for method, result in blocks.items()},
            "h": {method: float(result.h[index]) for method, result in blocks.items()},
            "distinct": int(first.distinct[index]),
            "undersampled": bool(first.undersampled[index]),
        }


def as_csv(nested: Sequence[Record], printable: Callable[[str], str]) -> str:
    """No text cell can be taken for a formula. `printable` removes control characters."""
    rows = [dict(_flat(record)) for record in nested]
    output = io.StringIO()
    columns = dict.fromkeys(key for row in rows for key in row)
    writer = csv.DictWriter(output, list(columns), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({key: _cell(value, printable) for key, value in row.items()})
    return output.getvalue()


def _flat(record: Record) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if key == "limit":
            yield from ((f"limit_{name}", item) for name, item in (value or {}).items())
        elif key == "compare":
            yield from ((row["key"], row["rate"]) for row in value)
        elif key == "blocks":  # Not H and h: to a spreadsheet those are one name.
            for block in value:
                for column, title in ("H", "block"), ("h", "conditional"):
                    for method, entropy in block[column].items():
                        yield f"{title}_{method}_{block['n']}", entropy
        else:
            yield key, " ".join(value) if key == "warnings" else value


def _cell(value: Any, printable: Callable[[str], str]) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return _FORMULA_START.sub(r"\1'", printable(value)) if isinstance(value, str) else value
