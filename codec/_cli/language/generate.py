"""`codec generate`: text that continues a prompt, written as it comes."""

import argparse
import codecs
import sys
import unicodedata
from collections.abc import Iterable
from itertools import chain
from typing import Any

from codec._cli.common.arguments import whole_number
from codec._cli.common.messages import UsageError, printable
from codec._cli.language import trained

# Spaces and joiners that text needs, and that cannot move a terminal's cursor.
_HARMLESS = "\n\t\u200c\u200d" + "".join(
    char for char in map(chr, range(0x3001)) if unicodedata.category(char) == "Zs"
)


def configure(parser: argparse.ArgumentParser) -> None:
    trained.add_model_argument(parser)
    add = parser.add_argument
    add("--prompt", default="", metavar="TEXT", help="the text to continue")
    add("-n", "--length", type=whole_number(0), default=500, metavar="N", help="symbols (500)")
    add("--temperature", type=float, metavar="T", help="lower is more cautious (default: 1)")
    add("--top-k", type=whole_number(1), metavar="K", help="draw from the K likeliest symbols")
    add("--top-p", type=float, metavar="P", help="draw from the likeliest that add up to P")
    add("--greedy", action="store_true", help="always take the likeliest; soon repeats itself")
    add("--stop", action="append", metavar="TEXT", help="end just before this text; repeatable")
    add("--seed", type=int, metavar="S", help="the same seed gives the same text")


def run(args: argparse.Namespace) -> int:
    if args.greedy and args.temperature:
        raise UsageError("--greedy is temperature 0, so it takes no --temperature")
    temperature = float(not args.greedy) if args.temperature is None else args.temperature
    sampling = {"temperature": temperature, "top_k": args.top_k, "top_p": args.top_p}
    model = trained.load_model(args.model, args.memlimit)
    prompt = trained.typed_text(model, args.prompt)
    stops = [trained.typed_text(model, stop) for stop in args.stop or ()]
    pieces = model.generate_stream(
        args.length, prompt=prompt, stop=stops, seed=args.seed, **sampling
    )
    if sys.stdout is None:
        raise UsageError("standard output is closed")
    if sys.stdout.isatty():
        separator = model._backend.kind.separator
        _show(chain([prompt.rstrip() + separator if prompt and separator else prompt], pieces))
    else:
        for piece in pieces:
            sys.stdout.buffer.write(
                piece if isinstance(piece, bytes) else piece.encode(errors="surrogateescape")
            )
            sys.stdout.buffer.flush()
    return 0


def _show(pieces: Iterable[Any]) -> None:
    """For a terminal: control characters are escaped, and the last line is ended."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    for piece in pieces:
        text = decoder.decode(piece) if isinstance(piece, bytes) else piece
        print(printable(text.replace("\r", ""), keep=_HARMLESS), end="", flush=True)
    print(printable(decoder.decode(b"", final=True)))
