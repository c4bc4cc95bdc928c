"""`codec network`: the direct links among a file's columns."""

import argparse

import codec
from codec._cli.common.arguments import whole_number
from codec._cli.common.columns import aligned
from codec._cli.common.messages import EXPECTED_ERRORS, complain, print_json, printable
from codec._cli.common.reading import open_data, read_options
from codec._cli.estimation.question import (
    Channels,
    add_shared_flags,
    channels_of,
    check_shared_flags,
    finish,
    how_read,
    working,
)


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--trials", metavar="NAME", help="a column of labels: no context runs across a change")
    text = "how far back to search (default: 32)"
    add("--max-lag", type=whole_number(1), default=32, metavar="N", help=text)
    add("--no-verify", action="store_true", help="do not decode the codes")
    add_shared_flags(parser, json="one object for each link", report="a page with the graph")


def run(args: argparse.Namespace) -> int:
    from codec._report import network_page

    check_shared_flags(args)
    options = read_options(args)
    try:
        channels = _read(args, options)
        with working(args, len(channels), " channels") as where:
            data = {name: data for name, (data, _) in channels.items()}
            graph = codec.network(data, max_lag=args.max_lag, verify=not args.no_verify, **where)
    except EXPECTED_ERRORS as error:
        complain(error, args.file)
        return 1
    remarks, doubts = how_read(channels)
    if args.json:
        print_json([row | {"warnings": doubts + row["warnings"]} for row in graph.rows()])
    else:
        if graph.edges:
            print(*aligned(network_page.cells(graph._graph), network_page.ALIGN), "", sep="\n")
        print(*map(printable, [network_page.summary(graph._graph), *remarks]), sep="\n")
    finish(args, graph, remarks, doubts)
    return 0 if args.no_verify or all(edge.verified for edge in graph.edges.values()) else 1


def _read(args: argparse.Namespace, options: "codec.ReadOptions") -> Channels:
    from codec._readers.names import Wanted

    names, trials = list(dict.fromkeys(args.column or ())), args.trials
    with open_data(args.file, options) as file:
        if names:
            table = file._table(names if trials is None else [*names, trials])
        else:
            names = (table := file._whole_table()).names
            if trials is not None:
                if (place := Wanted(trials).find(names, len(names), file.account)) is None:
                    raise ValueError(f"it has no column {trials!r}")
                trials = names.pop(place)
        return channels_of(table if trials is None else table.trials(trials), names, args)
