"""Runs one library in one direction, in a process of its own, and prints what that cost.

Nothing heavy is imported at the top: all that a library loads counts as its memory.
"""

import json
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def codec_bytes(compress: bool, source: Path, target: Path, **options: Any) -> None:
    import codec

    if compress:
        with source.open("rb") as plain, codec.open(target, "wb", threads=1, **options) as packed:
            shutil.copyfileobj(plain, packed)
    else:
        with codec.open(source, "rb", threads=1) as packed, target.open("wb") as restored:
            shutil.copyfileobj(packed, restored)


def codec_symbols(compress: bool, source: Path, target: Path, **options: Any) -> None:
    import codec

    data = source.read_bytes()
    target.write_bytes(codec.encode(data, **options) if compress else codec.decode(data))


def ppmd(compress: bool, source: Path, target: Path, **options: Any) -> None:
    import pyppmd

    convert: Any = pyppmd.compress if compress else pyppmd.decompress
    target.write_bytes(convert(source.read_bytes(), **options))


def kanzi(compress: bool, source: Path, target: Path, **options: Any) -> None:
    import kanzi

    data = source.read_bytes()
    target.write_bytes(kanzi.compress(data, **options) if compress else kanzi.decompress(data))


def peak_memory() -> int:
    """Unlike getrusage, this does not include the peak of the process that started this one."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024


def load(driver: Callable[..., None], scratch: Path, options: dict[str, Any]) -> None:
    """A round trip of a few bytes, which keeps imports out of the timing."""
    plain, packed = scratch.with_name("few"), scratch.with_name("few.packed")
    plain.write_bytes(b"a few bytes")
    driver(True, plain, packed, **options)
    driver(False, packed, plain, **options)


def main(name: str, direction: str, source: str, target: str, listed_options: str) -> None:
    driver, options = globals()[name], json.loads(listed_options)
    interpreter = peak_memory()
    load(driver, Path(target), options)
    start = time.perf_counter()
    driver(direction == "compress", Path(source), Path(target), **options)
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "memory": peak_memory() - interpreter}))


if __name__ == "__main__":
    main(*sys.argv[1:])
