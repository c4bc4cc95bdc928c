"""The compressors that are measured, and how each is run."""

import importlib.metadata
import re
import shutil
import subprocess
from dataclasses import dataclass, field, replace
from typing import Any

import codec
from codec._stream.choices.presets import PRESETS


@dataclass(frozen=True)
class Program:
    """A command. In a scratch folder it turns FILE into `packed`, and that into `out/FILE`."""

    name: str
    package: str
    compress: str
    decompress: str

    def version(self) -> str:
        if not shutil.which(self.package):
            raise FileNotFoundError(f"the benchmark needs the program {self.package}")
        # bzip2 goes on to compress its input, and zpaq knows no --version but starts with it.
        shown = subprocess.run([self.package, "--version"], input=b"", capture_output=True)
        found = re.search(rb"\d+(\.\d+)+", shown.stdout + shown.stderr)
        return found[0].decode() if found else "unknown"


@dataclass(frozen=True)
class Library:
    """A Python library, run by the function `driver` of drivers.py with `options`."""

    name: str
    package: str
    driver: str
    options: dict[str, Any]
    environment: dict[str, str] = field(default_factory=dict)

    def version(self) -> str:
        if self.package == "codec":
            return codec.__version__
        try:
            return importlib.metadata.version(self.package)
        except importlib.metadata.PackageNotFoundError:
            raise FileNotFoundError(
                f"the benchmark needs {self.package}, from the dependency group 'benchmark'"
            ) from None


Contender = Program | Library


def stream_filter(command: str, flags: str = "") -> Program:
    program = command.split()[0]
    return Program(
        command,
        program,
        f"{command} {flags} -c < FILE > packed",
        f"{program} {flags} -d -c < packed > out/FILE",
    )


def level(number: int, instruction_set: str | None = None) -> Library:
    """A level, on the best instruction set unless one is named."""
    best = Library(f"codec -{number}", "codec", "codec_bytes", {"level": number})
    if instruction_set is None:
        return best
    name = f"{best.name} on {instruction_set}"
    return replace(best, name=name, environment={"CODEC_ISA": instruction_set})


def model(spec: str) -> Library:
    return Library(spec, "codec", "codec_bytes", {"model": spec})


LEVELS = {number: level(number) for number in PRESETS}
PAPER_SELECT = Library(
    "select, alphabet of 128",
    "codec",
    "codec_symbols",
    {"model": "select:tree=rissanen", "alphabet": 128},
)
PPMD = Library(
    "pyppmd order 6", "pyppmd", "ppmd", {"max_order": 6, "mem_size": 1 << 28, "variant": "I"}
)
KANZI_7 = Library("kanzi 7", "kanzi", "kanzi", {"level": 7})
ZPAQ = Program(
    "zpaq -m5",
    "zpaq",
    "zpaq a packed.zpaq FILE -m5 -t1 && mv packed.zpaq packed",
    "mv packed packed.zpaq && zpaq x packed.zpaq -to out -t1",
)
PEERS: tuple[Contender, ...] = (
    stream_filter("zstd -3", "--single-thread"),
    stream_filter("zstd -19", "--single-thread"),
    stream_filter("xz -9e", "-T1"),
    stream_filter("bzip2 -9"),
    stream_filter("bzip3"),
    PPMD,
    KANZI_7,
    Library("kanzi 9", "kanzi", "kanzi", {"level": 9}),
    ZPAQ,
)
