"""`codec simulate`: writes a sequence whose entropy rate is known."""

import argparse
import re
import string
import sys
from typing import TYPE_CHECKING, BinaryIO

from codec._cli.common.arguments import whole_number
from codec._cli.common.messages import say
from codec._util.files import atomic_write

if TYPE_CHECKING:
    import numpy as np

CHARACTERS = (string.digits + string.ascii_letters).encode()
CHUNK = 1 << 16
SOURCES = """\
sources:
  logistic:a=1.8                   x' = 1 - a x^2, cut at 0
  henon, ikeda                     the two maps at their standard parameters
  rule150:steps=2,p=0.05           a cellular automaton after some steps
  markov:p=0.1                     bits that flip with probability p
  markov:matrix=0.9:0.1/0.5:0.5    any chain: one row for each context
  markov:order=3,alphabet=4,concentration=1,table=0
                                   a chain with random rows, drawn with the seed `table`"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{SOURCES}\n\n{parser.epilog}"
    parser.add_argument("source", metavar="SOURCE[:key=value,...]", help="one of those below")
    parser.add_argument(
        "-n", "--length", type=_length, required=True, metavar="N", help="symbols, such as 1e6"
    )
    parser.add_argument("--seed", type=whole_number(0), metavar="S", help="makes it repeatable")
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="OUT",
        help="an array if it ends in .npy, else text (default: standard output)",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="do not report the true rate")


def run(args: argparse.Namespace) -> int:
    import numpy as np

    from codec import sources

    source = sources.parse(args.source)
    symbols = source.sample(args.length, args.seed)
    as_array = args.output.lower().endswith(".npy")
    as_tokens = source.alphabet_size > len(CHARACTERS)
    if args.output == "-":
        _write_text(sys.stdout.buffer, symbols, as_tokens)
        if sys.stdout.isatty() and not as_tokens:
            sys.stdout.buffer.write(b"\n")
        sys.stdout.buffer.flush()
    else:
        with atomic_write(args.output) as file:
            if as_array:
                np.save(file, symbols)
            else:
                _write_text(file, symbols, as_tokens)
    if not args.quiet:
        kind = "exact" if source.exact else "from the Lyapunov exponent"
        bits, nats = source.entropy_rate("bits"), source.entropy_rate("nats")
        digits = 6 if source.exact else 4
        say(f"entropy rate: {bits:.{digits}f} bits = {nats:.{digits}f} nats a symbol ({kind})")
    if as_tokens and not as_array:
        say("one number a line: read it with --symbols tokens")
    return 0


def _length(text: str) -> int:
    if found := re.fullmatch(r"(\d+)\.?(\d*)[eE]\+?(\d\d?)", text):
        whole, decimals, places = found.groups()
        text = whole + decimals.ljust(int(places), "0") if len(decimals) <= int(places) else text
    return whole_number(1)(text)


def _write_text(file: BinaryIO, symbols: "np.ndarray", as_tokens: bool) -> None:
    """One character a symbol and no line end, which `codec entropy` would count as a symbol."""
    for start in range(0, len(symbols), CHUNK):
        part = symbols[start : start + CHUNK]
        if as_tokens:
            file.write(b"".join(b"%d\n" % symbol for symbol in part.tolist()))
        else:
            file.write(part.tobytes().translate(CHARACTERS.ljust(256)))
