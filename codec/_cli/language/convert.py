"""`codec convert`: a Hugging Face model to a .sgm file."""

import argparse
import os
import sys
from contextlib import ExitStack

import codec
from codec._cli.common.arguments import whole_number
from codec._cli.common.messages import say
from codec._cli.common.progress import Progress
from codec._cli.language import outputs, trained
from codec._util.files import atomic_write


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="NAME_OR_FOLDER", help="a GPT-2 or Llama model, on the hub or on disk")
    add("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    add("--revision", metavar="COMMIT", help="a branch, tag or commit on the hub")
    add("--window", type=whole_number(32), metavar="N", help="tokens of context (default: 1024)")
    add("-f", "--force", action="store_true", help="replace an existing output")
    add("-q", "--quiet", action="store_true", help="show no progress or summary")


def run(args: argparse.Namespace) -> int:
    folder = args.source if os.path.isdir(args.source) else None
    files = [entry.path for entry in os.scandir(folder) if _is_read(entry.name)] if folder else []
    outputs.check_output(args.output, files)
    overwrite = outputs.check_replacing(args.output, args.force)
    os.environ.setdefault("HF_HUB_VERBOSITY", "error")
    if args.quiet or sys.stderr is None or not sys.stderr.isatty():
        os.environ.setdefault("HF_HUB_DISABLE_PROGRESS_BARS", "1")
    # Opened first, so that a place that cannot be written to fails before the download.
    output = atomic_write(args.output, overwrite=overwrite, made_from=files)
    with output as file, ExitStack() as stack:
        bars: list[Progress] = []

        def advance(count: int, total: int) -> None:
            if not bars:
                bar = Progress("converting", total, unit="", quiet=args.quiet)
                bars.append(stack.enter_context(bar))
            bars[0].advance(count)

        options = {"revision": args.revision, "window": args.window, "progress": advance}
        model = codec.convert(args.source, **options)
        model.save(file)
        size = file.tell()
    if not args.quiet:
        known = trained.counted(model.distinct, model.unit)
        say(f"{args.output}: {model.spec}; {known}, {size / 1e6:.1f} MB; digest {model.digest}")
    return 0


def _is_read(name: str) -> bool:
    return name.endswith((".json", ".safetensors"))
