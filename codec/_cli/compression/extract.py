"""codec extract"""

import argparse

from codec import streams
from codec._cli.common.arguments import Parser
from codec._cli.common.messages import EXPECTED_ERRORS, complain, display_name, say
from codec._cli.compression.transfer import flags
from codec._cli.compression.transfer.inputs import Input


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("archive", metavar="ARCHIVE", help="a compressed tar archive; - is standard input")
    add(
        "members",
        nargs="*",
        metavar="MEMBER",
        help="a file, or a folder with all in it; default: all",
    )
    add("-C", "--directory", default=".", metavar="DIR", help="restore into DIR, made if need be")
    add("-f", "--force", action="store_true", help="overwrite files")
    add("-q", "--quiet", action="store_true", help="print nothing but errors")
    add("-v", "--verbose", action="store_true", help="report how many members were restored")
    flags.add_work_flags(parser)
    flags.add_limit_flags(parser)


def run(args: argparse.Namespace) -> int:
    failures = []

    def fail(member: str, error: Exception) -> None:
        failures.append(member)
        problem = (
            "already exists; -f overwrites it" if isinstance(error, FileExistsError) else error
        )
        complain(problem, member)

    try:
        with flags.reading_options(args) as options, Input(args.archive) as source:
            source.refuse_terminal(args.force)
            options |= {"overwrite": args.force, "on_error": fail}
            count = streams.extract(source.stream, args.members, args.directory, **options)
    except EXPECTED_ERRORS as error:
        complain(error, args.archive)
        return 1
    if args.verbose and not args.quiet:
        say(f"{display_name(args.archive)}: {count:,} member{'s' * (count != 1)} restored")
    return 1 if failures else 0
