"""`codec compare`: whether two groups of subjects differ in entropy rate."""

import argparse
from typing import TYPE_CHECKING, Any

import codec
from codec._cli.common.columns import aligned
from codec._cli.common.messages import EXPECTED_ERRORS, UsageError, complain, print_json, printable
from codec._cli.common.reading import one_column, open_data, read_options
from codec._cli.estimation.question import (
    Channels,
    add_shared_flags,
    channels_of,
    check_shared_flags,
    finish,
    how_read,
    working,
)
from codec._util.errors import InputError

if TYPE_CHECKING:
    from codec._readers.aligned import DataTable


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--by", required=True, metavar="COLUMN", help="the column that names the subject")
    text = "the column that names the group, or the condition"
    add("--between", required=True, metavar="COLUMN", help=text)
    text = "the two to compare, as A less B (default: the only two, in the file's order)"
    add("--groups", nargs=2, metavar=("A", "B"), help=text)
    add("--paired", action="store_true", help="each subject was recorded in both conditions")
    add_shared_flags(parser, json="one object", report="a page with the test and each subject")


def run(args: argparse.Namespace) -> int:
    from codec._report import comparison_page

    if (column := one_column(args)) is None:
        raise UsageError("name the values to measure with --column")
    if len({column, args.by, args.between}) < 3:
        raise UsageError("--column, --by and --between name three different columns")
    if args.groups and args.groups[0] == args.groups[1]:
        raise UsageError("--groups takes two different groups")
    check_shared_flags(args)
    options = read_options(args)
    try:
        with open_data(args.file, options) as file:
            tables = _chosen(file._table([column, args.by, args.between]), args)
            groups = {name: _subjects(table, column, args) for name, table in tables.items()}
        first, second = ({key: it[0] for key, it in group.items()} for group in groups.values())
        with working(args, len(first) + len(second), " recordings") as where:
            found = codec.compare(first, second, args.paired, names=list(groups), **where)
    except EXPECTED_ERRORS as error:
        complain(error, args.file)
        return 1
    remarks, doubts = how_read(
        {f"{name}, {key}": it for name, group in groups.items() for key, it in group.items()}
    )
    if first.keys() == second.keys() and not args.paired:
        doubts.append(
            "Both groups have the same subjects' labels. If they are pairs, add --paired."
        )
    if args.json:
        print_json(found._to_dict() | {"warnings": [*doubts, *found.warnings]})
    else:
        print(*aligned(comparison_page.cells(found._compared), comparison_page.ALIGN), "", sep="\n")
        verdict = f"{' less '.join(groups)}: {found} ({comparison_page.test_name(args.paired)})"
        print(*map(printable, [verdict, *remarks]), sep="\n")
    finish(args, found, remarks, doubts)
    return 0


def _chosen(table: "DataTable", args: argparse.Namespace) -> "dict[str, DataTable]":
    from codec._readers.options import listing

    groups = {str(label): rows for label, rows in table.groups(args.between).items()}
    known = listing([repr(label[:30]) for label in groups], 10)
    if not args.groups and len(groups) != 2:
        advice = "choose two with --groups A B" if len(groups) > 2 else "it takes two"
        raise InputError(f"the groups in {args.between!r} are {known or 'none'}; {advice}")
    if unknown := [label for label in args.groups or () if label not in groups]:
        raise InputError(f"it has no group {unknown[0]!r}; those in {args.between!r} are {known}")
    return {label: groups[label] for label in args.groups or groups}


def _subjects(table: "DataTable", column: str, args: argparse.Namespace) -> Channels:
    subjects: dict[str, Any] = {}
    for label, rows in table.groups(args.by).items():
        try:
            subjects[str(label)] = channels_of(rows, [column], args)[column]
        except InputError as error:
            raise InputError(f"subject {label}: {error}") from None
    return subjects
