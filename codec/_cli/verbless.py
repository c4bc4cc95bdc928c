"""The command without a verb."""

import argparse

from codec._cli.arguments import Parser
from codec._cli.verbs import overview
from codec._version import VERSION


def build_parser() -> Parser:
    parser = Parser(prog="codec", usage="codec VERB [options]", description=overview())
    parser.add_argument("-V", "--version", action="store_true", help="show the version and exit")
    return parser


def run(args: argparse.Namespace) -> int:
    from codec._models.mix.dispatch import instruction_set

    print(f"codec {VERSION} ({instruction_set()})")
    return 0
