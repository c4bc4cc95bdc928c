"""Flags of zstd, xz and gzip that have no meaning here, and what to use in their place."""

from codec._cli.common.arguments import Parser

_ALWAYS_CHECKED = "every block has a checksum, and it is always checked"
_ADVICE = {
    "-D|--dict(ionary)?": "train a model with 'codec train', and give it by --prime",
    r"--train\S*|--maxdict|--dictID": "'codec train' makes a model, which --prime takes",
    r"-B(\d\S*)?|--block-size|--block-list|--rsyncable": "--segment-size sets where models restart",
    "-C|--check|--no-check|--ignore-check": _ALWAYS_CHECKED,
    "-F|--format": "the only format is .sgc; -m chooses a model",
    "--lzma[12]|--zstd|--filters|--x86|--arm64|--delta|--adapt": "use a level, -1 to -9, or -m",
    "--robot": "use 'codec info --json'",
    "--files|--filelist0|--files0": "use --files-from LIST, or --files0-from LIST",
    "--output-dir-mirror": "use -r with --output-dir",
    "-N|--name": "a .sgc file holds no name, and keeps the mode and times as its own",
    r"-b\d*": "-v reports size and rate; there is no benchmark mode",
    "--pass-through": "-dcf copies other formats through",
    "--stream-size|--size-hint|--content-size|--no-content-size": "no size is needed in advance",
    "--flush-timeout": "in Python, codec.open(...).flush() makes what was written readable",
    "--single-stream": "joined frames are always read; in Python, a Decompressor reads one",
    "-Q|--no-warn": "use -q; a warning never changes the exit status",
    "--no-adjust|--info-memory|--auto-threads": "-M caps the memory, and -T the threads",
    "-H|--long-help": "use --help",
}


def advise_on_borrowed_flags(parser: Parser) -> None:
    for flags, advice in _ADVICE.items():
        parser.refusals[f"(?:{flags})(?:=|$)"] = advice
    parser.refusals["--long="] = "--long takes no window; it finds copies at any distance"
    parser.refusals["--fast="] = "--fast takes no number; -1 is the fastest level"
