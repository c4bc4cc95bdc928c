"""`codec train`: text files to a .sgm file."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import codec
from codec._cli.common.messages import UsageError, display_name, say, warn
from codec._cli.common.progress import Progress
from codec._cli.language import outputs, trained
from codec._util.errors import CodecError, InputError
from codec._util.files import atomic_write


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    parser.add_argument(
        "-m", "--model", metavar="SPEC", help="counts (default), mix, ctw, superposition or select"
    )
    parser.add_argument(
        "--ends", action="store_true", help="each line is a text, whose start and end are learned"
    )
    parser.add_argument("--resume", metavar="MODEL", help="start from this trained model")
    parser.add_argument("-f", "--force", action="store_true", help="replace an existing output")
    trained.add_reading_flags(parser)
    trained.add_memlimit_flag(parser)


def run(args: argparse.Namespace) -> int:
    names = args.files or ["-"]
    total = trained.total_size(names)
    outputs.check_output(args.output, names)
    overwrite = outputs.check_replacing(args.output, args.force)
    inputs = trained.InputFiles(args)
    model = _starting_model(args, inputs, names[0])
    inputs.check(model)
    before = model.length
    private = outputs.sources(names) + ([] if args.resume is None else [args.resume])
    # Opened first, so that a place that cannot be written to fails before the work.
    with atomic_write(args.output, overwrite=overwrite, made_from=private) as file:
        with Progress("training", total, quiet=args.quiet) as progress:
            model.update_stream(_pieces(names, model, inputs), progress=progress.advance)
        if model.length == before:
            raise InputError(f"there are no {model.unit}s to learn in the input")
        model.save(file)
    if model.full:
        warn(
            f"the text has filled the memory of {model.spec}, so the model predicts less well; "
            "give -m a larger memory="
        )
    if not args.quiet:
        learned = f"{trained.counted(model.length, model.unit)}, {model.distinct:,} distinct"
        read_as = "; ".join(dict.fromkeys(map(str, inputs.accounts)))
        say(f"{args.output}: {learned}; digest {model.digest}; read as {read_as}")
    return 0


def _starting_model(
    args: argparse.Namespace, inputs: trained.InputFiles, first: str
) -> "codec.Model":
    if args.resume is None:
        symbols = inputs.model_kind(first, each_line=args.ends)
        lines = args.each_line or (args.ends and symbols != "fasta")
        return codec.Model(args.model, symbols=symbols, ends=args.ends, each_line=lines)
    model = trained.load_model(args.resume, args.memlimit)
    if args.ends and not model.ends:
        raise UsageError(f"{args.resume} was trained without ends; leave out --ends")
    if args.model is not None:
        held, asked = codec.models.parse(model.spec), codec.models.parse(args.model)
        asked = replace(asked, memory=asked.memory or held.memory)
        if asked.name != held.name or codec.Model(asked, symbols=model.symbols).spec != model.spec:
            raise UsageError(f"{args.resume} was trained as {model.spec}; leave out -m")
    return model


def _pieces(names: list[str], model: "codec.Model", inputs: trained.InputFiles) -> Iterator[Any]:
    for name in names:
        try:
            yield from inputs.pieces(name, model)
        except CodecError as error:
            raise type(error)(f"{display_name(name)}: {error}") from None
