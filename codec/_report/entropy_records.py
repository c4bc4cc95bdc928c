"""Entropy results for programs: one record for each row and model, as JSON values or CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from codec._estimation.study import Finding, Study
from codec._symbols.discretize import Bins

Record = dict[str, Any]

_MOST_BINS = 5040
_LIMIT_KEYS = ("value", "low", "high", "method", "reliable", "reason", "checked")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""")


def records(studies: Sequence[Study]) -> list[Record]:
    return [_record(study, finding) for study in studies for finding in study.findings]


def labels(study: Study) -> Record:
    given = {key: getattr(study.recording, key) for key in ("column", "group", "start")}
    return {"file": study.recording.name} | {k: v for k, v in given.items() if v is not None}


def _bin_record(bins: Bins) -> Record:
    edges, counts = (
        values.tolist() if len(bins.counts) <= _MOST_BINS else None
        for values in (bins.edges, bins.counts)
    )
    return {"rule": bins.rule, "edges": edges, "counts": counts}


def _record(study: Study, finding: Finding) -> Record:
    limit, account = finding.limit, study.recording.account
    record = {
        **labels(study),
        **finding.figures,
        "limit": limit and {key: getattr(limit, key) for key in _LIMIT_KEYS},
        "read_as": str(account),
        "encoding": account.encoding,
        "warnings": study.warnings(finding),
    }
    if account.bins:
        record["bins"] = list(map(_bin_record, account.bins))
    if finding.gambler:
        record["compare"] = [row._asdict() for row in (*study.classical.rows, finding.gambler)]
    if study.classical.blocks:
        record["blocks"] = list(_block_records(study))
    if study.classical.tree:
        record["tree"] = study.classical.tree._to_dict()
        record["uses"] = finding.uses and [use._asdict() for use in finding.uses]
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
    rows, output = flattened(nested), io.StringIO()
    writer = csv.DictWriter(output, list(rows[0]) if rows else [], lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({key: _cell(value, printable) for key, value in row.items()})
    return output.getvalue()


def flattened(nested: Sequence[Record]) -> list[Record]:
    """Every row has every column, with None where it has no value."""
    rows = [dict(_flat(record)) for record in nested]
    columns = dict.fromkeys(key for row in rows for key in row)
    return [columns | row for row in rows]


def _flat(record: Record) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if key == "limit":
            yield from ((f"limit_{name}", item) for name, item in (value or {}).items())
        elif key == "bins":
            for name in "edges", "counts":
                lists = (" ".join(map(str, bins[name] or ())) for bins in value)
                yield f"bin_{name}", " | ".join(lists)
        elif key == "compare":
            yield from ((row["key"], row["rate"]) for row in value)
        elif key == "tree":
            yield from {
                "tree_contexts": len(value["contexts"]),
                "tree_depth": value["depth"],
            }.items()
        elif key == "uses":
            yield key, "; ".join(f"{use['what']}: {use['saving']:.4f}" for use in value or ())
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
    return spreadsheet_text(printable(value)) if isinstance(value, str) else value


def spreadsheet_text(text: str) -> str:
    return _FORMULA_START.sub(r"\1'", text)
