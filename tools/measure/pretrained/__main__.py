"""Measures converted networks against PyTorch, for docs/measurements/pretrained.md.

It needs torch, transformers and the extra `pretrained`, and downloads the networks.
"""

import argparse
import os
import re
import subprocess
import time
from importlib.metadata import version
from unittest import mock

import codec
from codec._builds.dispatch import available_instruction_sets, instruction_set
from tools import corpora
from tools.machine import processor
from tools.measure.pretrained.networks import GPT2, NETWORKS, converted_file
from tools.measure.pretrained.peer import Peer
from tools.tables import DOCS, ROOT, rewrite, table

PAGE = DOCS / "measurements/pretrained.md"
LENGTH, TIMED_LENGTH = 10_000, 1500
RELEASE = "b94a77e"


def _own(path: str) -> bytes:
    """A file of this project, which is younger than the networks."""
    return subprocess.check_output(["git", "-C", ROOT, "show", f"{RELEASE}:{path}"])


def _excerpt(text: bytes, start: int = 0, length: int = LENGTH) -> bytes:
    start = start and text.index(b"\n", start) + 1
    return text[start : start + length].decode(errors="ignore").encode()


def texts() -> dict[str, bytes]:
    """None of these passages went into the starting weights of the blend."""
    novel = _excerpt(corpora.read("english/novels100.txt.xz"), 50_000_000)
    novel = novel.replace(b"\r\n", b"\n")
    return {
        "Prose, a paragraph a line": re.sub(rb"(?<!\n)\n(?!\n)", b" ", novel),
        "Prose, wrapped by a program": novel,
        "Prose, lines as printed": _excerpt(corpora.read("calgary/book1"), 500_000),
        "Documentation": _excerpt(_own("docs/models.md")),
        "Source code": _excerpt(_own("codec/_stream/coding/pipeline.py")),
    }


def sizes() -> str:
    rows, samples = [], texts()
    for label, name in NETWORKS.items():
        peer, model = Peer(name), codec.Model.load(path := converted_file(name))
        for index, (kind, text) in enumerate(samples.items()):
            ours, theirs = 8 * len(codec.compress(text, prime=model)), peer.bits(text)
            rates = (8 * len(codec.compress(text, 9)), theirs, ours)
            named = "" if index else f"{label}, {path.stat().st_size / 1e6:.0f} MB"
            rows.append(
                [
                    named,
                    kind,
                    *(f"{bits / len(text):.3f}" for bits in rates),
                    f"{ours / theirs:.3f}",
                ]
            )
            print(*rows[-1], sep="\t", flush=True)
        check_exact(model, samples["Documentation"][:400])
    header = [
        "Network and file",
        "Text",
        "Level 9",
        "Floating point",
        "Ours",
        "Ours over floating point",
    ]
    return table(header, rows, left=2)


def check_exact(model: codec.Model, text: bytes) -> None:
    frames = set()
    for threads, name in enumerate(available_instruction_sets(), 1):
        with mock.patch.dict(os.environ, CODEC_ISA=name):
            frames.add(codec.compress(text, prime=model, threads=threads, segment_size=200))
    if len(frames) > 1 or codec.decompress(frames.pop(), prime=model) != text:
        raise SystemExit("the frames differ between instruction sets, or do not decode")


def speed() -> str:
    text = _excerpt(corpora.read("calgary/book1"), 500_000, TIMED_LENGTH).replace(b"\n", b" ")
    peer, model = Peer(GPT2), codec.Model.load(converted_file(GPT2))
    began = time.perf_counter()
    frame = codec.compress(text, prime=model)
    encoding, rows = time.perf_counter() - began, []
    for threads in (1, 2):
        began = time.perf_counter()
        if codec.decompress(frame, prime=model, threads=threads) != text:
            raise SystemExit("the frame does not decode")
        ours, theirs = time.perf_counter() - began, peer.decoding_seconds(text, threads)
        rates = (f"{len(text) / seconds:.0f}" for seconds in (theirs, ours))
        rows.append([threads, *rates, f"{theirs / ours:.1f}"])
    header = ["Threads", "PyTorch, bytes/s", "Ours, bytes/s", "Ours over PyTorch"]
    return (
        f"{table(header, rows)}\n\nCompressing it ran at {len(text) / encoding:,.0f} bytes/s. "
        f"{processor()}, {instruction_set()}; torch {version('torch')}, "
        f"transformers {version('transformers')}."
    )


def main() -> None:
    parts = {"sizes": sizes, "speed": speed}
    parser = argparse.ArgumentParser(prog="python -m tools.measure.pretrained", description=__doc__)
    parser.add_argument("--only", choices=parts, help="measure one table")
    only = parser.parse_args().only
    for name in [only] if only else parts:
        rewrite(PAGE, f"pretrained-{name}", text := parts[name]())
        print(text)


if __name__ == "__main__":
    main()
