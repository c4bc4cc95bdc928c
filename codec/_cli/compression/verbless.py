"""The command without a verb, which behaves like zstd. Flags of another mode are ignored, since
`tar -I 'codec -9'` reads its archive with `codec -9 -d`."""

import argparse
import os

import codec
from codec._cli.common.arguments import Parser
from codec._cli.common.messages import say
from codec._cli.compression.info import add_listing_flags
from codec._cli.compression.transfer import flags
from codec._cli.verbs import VERBS, load_verb, overview
from codec._util.version import VERSION

_MODES = {
    "compress": ("-z", "--compress"),
    "decompress": ("-d", "--decompress", "--uncompress"),
    "test": ("-t", "--test"),
    "info": ("-l", "--list"),
}


def build_parser() -> Parser:
    parser = Parser(
        prog="codec",
        usage="codec VERB [options] ...\n       codec [-d|-t|-l] [options] [FILE ...]",
        description=f"{overview()}\n\nWithout a verb, codec compresses as zstd does.",
    )
    parser.add_argument("-V", "--version", action="store_true", help="show the version and exit")
    for verb, names in _MODES.items():
        text = f"act as 'codec {verb}'"
        parser.add_argument(*names, dest="verb", action="store_const", const=verb, help=text)
    flags.add_input_flags(parser)
    flags.add_output_flags(parser)
    flags.add_work_flags(parser)
    flags.add_recover_flag(parser)
    flags.add_range_flag(parser)
    add_listing_flags(parser)
    flags.add_compression_flags(parser)
    flags.add_limit_flags(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    if args.version:
        print(f"codec {VERSION} ({codec.instruction_set()})")
        return 0
    missing = args.files and args.files[0] != "-" and not os.path.lexists(args.files[0])
    status = load_verb(
        args.verb
        or (
            "decompress"
            if args.recover or args.fill is not None or args.range
            else "info"
            if args.members
            else "compress"
        )
    ).run(args)
    if missing and args.verb is None:
        _suggest_verb(args.files[0])
    return status


def _suggest_verb(word: str) -> None:
    from difflib import get_close_matches

    if word in ("help", "version"):
        say(f"codec: did you mean 'codec --{word}'?")
    for verb in get_close_matches(word, VERBS, n=1, cutoff=0.8):
        say(f"codec: did you mean 'codec {verb}'? A verb must come first.")
