"""The table of verbs. A verb's module is loaded only when it is needed."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from codec._cli.common.arguments import Parser


class Verb(NamedTuple):
    module: str
    summary: str
    example: str


VERBS = {
    "compress": Verb(
        "compression.compress", "compress files or a pipe", "codec compress -9 book.txt"
    ),
    "decompress": Verb(
        "compression.decompress", "restore compressed files", "codec decompress book.txt.sgc"
    ),
    "test": Verb(
        "compression.test", "check that compressed files are intact", "codec test book.txt.sgc"
    ),
    "info": Verb(
        "compression.info",
        "list sizes and models of compressed files",
        "codec info --json book.txt.sgc",
    ),
    "extract": Verb(
        "compression.extract",
        "restore members of a compressed tar archive",
        "codec extract home.tar.sgc home/notes.txt -C restored",
    ),
    "entropy": Verb(
        "estimation.entropy", "estimate the entropy rate", "codec entropy --extrapolate book.txt"
    ),
    "coupling": Verb(
        "estimation.coupling",
        "measure how columns inform one another",
        "codec coupling data.csv --column a --column b",
    ),
    "network": Verb(
        "estimation.network",
        "find the direct links among columns",
        "codec network data.csv --report links.html",
    ),
    "compare": Verb(
        "estimation.compare",
        "test whether two groups differ in entropy",
        "codec compare data.csv --column stage --by subject --between group",
    ),
    "simulate": Verb(
        "estimation.simulate",
        "write a sequence of known entropy",
        "codec simulate logistic:a=1.8 -n 100000 -o map.txt",
    ),
    "train": Verb("language.train", "train a model on text", "codec train book.txt -o book.sgm"),
    "convert": Verb(
        "language.convert",
        "make a model of a pretrained network",
        "codec convert openai-community/gpt2 -o gpt2.sgm",
    ),
    "predict": Verb(
        "language.predict",
        "show the likely next symbols",
        "codec predict book.sgm --prompt 'It wa'",
    ),
    "generate": Verb(
        "language.generate", "continue a prompt", "codec generate book.sgm --prompt 'It was' -n 200"
    ),
    "score": Verb(
        "language.score",
        "measure how well a model predicts text",
        "codec score book.sgm letter.txt",
    ),
    "completion": Verb(
        "completion", "print the script for a shell's Tab key", "codec completion bash"
    ),
}


def load_verb(name: str) -> ModuleType:
    return import_module(f"codec._cli.{VERBS[name].module}")


def verb_parser(name: str) -> Parser:
    """The parser of one verb, with its options added."""
    _, summary, example = VERBS[name]
    parser = Parser(
        prog=f"codec {name}",
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog=f"example:\n  {example}",
    )
    load_verb(name).configure(parser)
    return parser


def overview() -> str:
    """Every verb with an example, for `codec --help`."""
    rows = (f"  {name:<11} {verb.summary}\n{'':16}{verb.example}" for name, verb in VERBS.items())
    return "verbs (each has its own --help):\n" + "\n".join(rows)
