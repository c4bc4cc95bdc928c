"""codec info"""

import argparse
import os
from dataclasses import asdict
from typing import Any

import codec
from codec import streams
from codec._cli.common.arguments import Parser
from codec._cli.common.columns import aligned
from codec._cli.common.messages import display_name, print_json, printable
from codec._cli.compression.transfer import flags
from codec._cli.compression.transfer.batch import Entry, InputBatch
from codec._cli.compression.transfer.inputs import Input
from codec._cli.language import trained
from codec._language.sgm import is_model_file

_COUNTS = {"compressed": "compressed_bytes", "original": "length"}
_DETAILS = {
    "frames": "frames",
    "segments": "segments",
    "blocks": "blocks",
    "stored": "stored_blocks",
}


def configure(parser: Parser) -> None:
    flags.add_input_flags(parser)
    add_listing_flags(parser)
    flags.add_base_flag(parser)
    parser.add_argument(
        "--prime", metavar="MODEL", help="the trained model, if members must be decoded"
    )


def add_listing_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="list the files as JSON")
    parser.add_argument("--members", action="store_true", help="list those of a tar archive")


def run(args: argparse.Namespace) -> int:
    if args.members:
        from codec._cli.compression.members import list_members

        return list_members(args)
    rows = []

    def describe(entry: Entry) -> bool:
        if entry.name != "-" and is_model_file(entry.name):
            rows.append(_model_row(entry.name))
            return True
        with Input(name := entry.name) as source:
            source.refuse_terminal(args.force)
            summary = streams.summarize(source.stream)
        size, length = summary.compressed_bytes, summary.length
        rates = {"ratio": length / size, "rate": 8 * size / length if length else None}
        facts = asdict(summary)
        rows.append({"file": name, "model": " ".join(facts.pop("models")), **facts, **rates})
        return True

    status = InputBatch(args, compressed=True).run(describe)
    if args.json:
        print_json(rows)
        return status
    if frames := [row for row in rows if row["kind"] != "model"]:
        _print_table(frames, _COUNTS | _DETAILS if args.verbose else _COUNTS)
    for row in rows:
        if row["kind"] == "model":
            print(printable(_model_line(row)))
        if parts := row.get("parts"):
            found = ", ".join(
                f"{name.replace('_', ' ')} ({count:,})" for name, count in parts.items()
            )
            print(printable(f"{display_name(row['file'])} has inside it: {found}"))
        for base in row.get("bases", ()):
            place = "not found" if base["path"] is None else f"found as {base['path']}"
            needed = f"{base['name']}, {base['size']:,} bytes, digest {base['digest']}"
            print(printable(f"{display_name(row['file'])} needs {needed}: {place}"))
    return status


def _model_row(name: str) -> dict[str, Any]:
    try:
        model = codec.Model.load(name)
    except codec.CodecError as error:  # As a damaged frame, it would be sent to --recover.
        raise codec.CodecError(str(error)) from None
    return {
        "file": name,
        "kind": "model",
        "model": model.spec,
        "symbols": model.symbols,
        "unit": model.unit,
        "length": model.length,
        "distinct": model.distinct,
        "ends": model.ends,
        "each_line": model.each_line,
        "full": model.full,
        "digest": model.digest,
        "file_bytes": os.path.getsize(name),
    }


def _model_line(row: dict[str, Any]) -> str:
    traits = {"each_line": "line by line", "ends": "with ends", "full": "cut down to its memory"}
    learned = [f"{trained.counted(row['length'], row['unit'])} learned"] * bool(row["length"])
    learned += f"{row['distinct']:,} distinct", *(text for key, text in traits.items() if row[key])
    return (
        f"{row['file']}: a trained model of {row['symbols']}, {row['model']}; "
        f"{', '.join(learned)}; digest {row['digest']}; {row['file_bytes']:,} bytes"
    )


def _print_table(rows: list[dict[str, Any]], counts: dict[str, str]) -> None:
    table = [[*counts, "ratio", "bits/byte", "model", "file"]]
    for row in rows:
        rate = "-" if row["rate"] is None else f"{row['rate']:.3f}"
        name = display_name(row["file"]) + " (of symbols)" * (row["kind"] == "symbols")
        numbers = [f"{row[key]:,}" for key in counts.values()]
        table.append([*numbers, f"{row['ratio']:.2f}", rate, row["model"], name])
    print(*aligned(table, ">" * len(counts) + ">><<"), sep="\n")
