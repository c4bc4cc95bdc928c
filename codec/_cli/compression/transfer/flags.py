"""The flags of the verbs that work on compressed files, in groups."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import codec
from codec import models, streams
from codec._cli.common.arguments import Parser, checked, size, whole_number
from codec._cli.common.scheduler import add_scheduler_flag, open_executor
from codec._cli.compression.transfer.borrowed import advise_on_borrowed_flags
from codec._util.sizes import format_size, parse_size
from codec._workers.memory import usable_memory

if TYPE_CHECKING:
    from codec._stream.backups.bases import Bases

_HIDDEN = argparse.SUPPRESS  # For flags that scripts bring from zstd, xz and gzip.
_NO_LIMIT = 1 << 60


def add_input_flags(parser: Parser) -> None:
    advise_on_borrowed_flags(parser)
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="none, or -, means standard input")
    listed = {"action": "append", "metavar": "LIST"}
    lines = "also take the files named in LIST, one a line; - is standard input"
    add("--files-from", "--filelist", **listed, help=lines)  # type: ignore[arg-type]
    add("--files0-from", **listed, help="the same for find -print0")  # type: ignore[arg-type]
    add("-r", "--recursive", action="store_true", help="enter directories")
    text = f"the ending of compressed files (default: {streams.SUFFIX})"
    add("-S", "--suffix", type=checked(_suffix), default=streams.SUFFIX, metavar=".SUF", help=text)
    add("-f", "--force", action="store_true", help="overwrite files, follow links, use a terminal")
    add("-q", "--quiet", action="store_true", help="print nothing but errors")
    add("-v", "--verbose", action="store_true", help="report on each file, even off a terminal")
    add("--no-progress", action="store_true", help="show no progress bar")
    add("--progress", dest="no_progress", action="store_false", help=_HIDDEN)


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", help="write a single input to OUT, or any into OUT/")
    text = "write into DIR, which is made if need be"
    add("--output-dir", metavar="DIR", help=text)
    add("--output-dir-flat", metavar="DIR", help="the same, without the folders that -r finds")
    add("-c", "--stdout", "--to-stdout", action="store_true", help="write to standard output")
    add("--rm", action="store_true", help="delete each input once its output is safe on disk")
    add("-k", "--keep", action="store_true", help="keep each input (the default); beats --rm")
    add("--no-sparse", action="store_true", help="write out runs of zeros, and leave no holes")
    add("--sparse", dest="no_sparse", action="store_false", help="leave holes (the default)")
    add("-n", "--no-name", action="store_true", help=_HIDDEN)  # No name is ever stored.


def add_work_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    text = "code N segments at once (default 0: one a core, as far as memory goes)"
    add("-T", "--threads", type=whole_number(0), metavar="N", help=text)
    add("--single-thread", dest="threads", action="store_const", const=1, help="the same as -T1")
    text = (
        "cap the memory: fewer threads, then a smaller model when compressing, or a refusal when"
        f" decompressing (default: refuse models over {format_size(streams.DEFAULT_MEMLIMIT)})"
    )
    add("-M", "--memlimit", "--memory", type=checked(_memory), metavar="LIMIT", help=text)
    for mode in ("compress", "decompress"):
        add(f"--memlimit-{mode}", type=checked(_memory), metavar="LIMIT", help=_HIDDEN)
    add("--prime", metavar="MODEL", help="start from a trained model (.sgm)")
    add_base_flag(parser)
    add_scheduler_flag(parser)


def add_base_flag(parser: argparse.ArgumentParser) -> None:
    text = (
        "refer to what OLD, plain or .sgc, holds already; a reader needs it only if OLD has moved"
    )
    parser.add_argument("--base", "--patch-from", action="append", metavar="OLD", help=text)


def add_range_flag(parser: argparse.ArgumentParser) -> None:
    text = "restore only these bytes, counted from 0 and without END"
    parser.add_argument("--range", type=checked(_range), metavar="START:END", help=text)


def _range(text: str) -> tuple[int, int | None]:
    start, colon, stop = text.partition(":")
    if not colon:
        raise ValueError(f"{text!r} is no range, such as 1000:2000, 1M: or :500")
    first, last = parse_size(start or 0), parse_size(stop) if stop else None
    if last is not None and last < first:
        raise ValueError(f"the range {text} ends before it starts")
    return first, last


def open_bases(args: argparse.Namespace, prime: "codec.Model | None") -> "Bases":
    """One object for all inputs, which then knows every base that they need."""
    from codec._stream.choices.options import check_reading

    memlimit = getattr(args, "memlimit", None)
    return check_reading(
        {"base": args.base, "prime": prime, "memlimit": memlimit}, threads=1
    ).bases()


def _sizes(text: str) -> tuple[int, ...]:
    first, *others = text.replace("x", ",").split(",")
    try:
        return int(first or -1), *map(int, others)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no shape, such as 512,512") from None


def add_compression_flags(parser: Parser) -> None:
    # zstd's -12 would pass as -1 -2. Digits after the flags that take a value are that value.
    parser.refusals[r"-(?!10$)[^-TMSom]*\d\d"] = "the levels are -1 to -9, and -10 on its own"
    add = parser.add_argument_group("compression").add_argument
    named = {
        1: ("--fast", "fastest; -2 to -8 lie between"),
        9: ("--best", "small (default: -6)"),
        10: ("--ultra", "smallest, and several times as slow as -9"),
    }
    for level in range(1, 11):
        *aliases, text = named.get(level, (argparse.SUPPRESS,))
        add(f"-{level}", *aliases, dest="level", action="store_const", const=level, help=text)
    add("-0", dest="level", action="store_const", const=1, help=_HIDDEN)
    add("-e", "--extreme", action="store_true", help="one level higher, up to -9")
    names = ", ".join(models.NAMES)
    add(
        "-m",
        "--model",
        type=checked(models.parse),
        metavar="SPEC",
        help=f"NAME[:KEY=VALUE,...] with NAME one of {names}",
    )
    add("--dtype", metavar="TYPE", help="the input is raw numbers of this type, such as '>u2'")
    add("--shape", type=_sizes, metavar="A,B,...", help="and this shape; leave A out if unknown")
    add("--segment-size", type=size, metavar="SIZE", help="restart the model after every SIZE")
    add("--long", action="store_true", help="find copies at any distance; needs room in TMPDIR")
    text = "leave deflate, arrays and FASTQ inside files as they are, for speed"
    add("--no-unpack", dest="unpack", action="store_false", help=text)
    text = "add erasure codes, so that --recover can repair a burst of half that size"
    add("--parity", type=checked(_percentage), metavar="PERCENT", help=text)
    add("--verify", action="store_true", help="decode the output and compare it with the input")
    text = "skip files whose names end as those of archives, images, sound and video do"
    add("--exclude-compressed", action="store_true", help=text)


def add_limit_flags(parser: argparse.ArgumentParser) -> None:
    text = "refuse to decompress to more than SIZE (default: no limit)"
    parser.add_argument("--max-size", type=size, metavar="SIZE", help=text)


def add_recover_flag(parser: argparse.ArgumentParser) -> None:
    text = "repair a damaged file from its parity, save its intact blocks, and list what is lost"
    parser.add_argument("--recover", action="store_true", help=text)
    text = "with --recover, leave lost bytes out, so that later ones move up"
    parser.add_argument("--no-fill", dest="fill", action="store_false", default=None, help=text)
    text = "write zeros in their place (the default)"
    parser.add_argument("--fill", action="store_true", default=None, help=text)


def _percentage(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise ValueError(f"must be a percentage, such as 2, not {text!r}") from None


def chosen_level(args: argparse.Namespace) -> int | None:
    if not args.extreme or (args.level is None and (args.model or args.prime)):
        return args.level
    level = args.level or 6
    return level + (level < 9)


def load_primer(args: argparse.Namespace) -> "codec.Model | None":
    return None if args.prime is None else codec.Model.load(args.prime)


@contextmanager
def reading_options(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The library's arguments for decompressing, testing and recovering."""
    options = {
        "prime": load_primer(args),
        "memlimit": args.memlimit or args.memlimit_decompress,
        "base": args.base,
        "max_size": args.max_size,
        "threads": args.threads,
    }
    with open_executor(args.scheduler) as executor:
        yield options | {"executor": executor}


def _suffix(text: str) -> str:
    if not text or os.path.basename(text) != text:
        raise ValueError(f"{text!r} cannot end a file's name")
    return text


def _memory(text: str) -> int:
    """A size or, as in xz, a share of the usable memory; 0 and max mean no limit."""
    if text[-1:] == "%" and text[:-1].isdecimal():
        return usable_memory() * int(text[:-1]) // 100 >> 20 << 20 or _NO_LIMIT
    return _NO_LIMIT if text == "max" else parse_size(text) or _NO_LIMIT
