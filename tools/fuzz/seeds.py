"""Valid inputs for each target, for the fuzzer to start from."""

import struct
from collections.abc import Iterator
from datetime import date

import numpy as np

import codec
from codec._containers.scanner import Scanner
from codec._models.contract import Shape
from codec._models.mix.config.context_set import Kind
from codec._models.mix.plan import Run, pack_plan
from codec._models.registry import SPECS, TRAINED_ONLY
from codec._stream.coding.layout import Containers, Flattened
from codec._util.binary import counted, varint
from codec.models import Mix
from tests.fixtures import containers as files
from tests.fixtures.arrays import field, npy_file
from tests.fixtures.good import prose, varied
from tools.fuzz import containers, parity
from tools.fuzz.kernels import ALPHABETS
from tools.fuzz.reader_seeds import reader_seeds
from tools.tables import ROOT


def seeds(target: str) -> Iterator[bytes]:
    makers = {
        "frames": _frames,
        "parity": _parity,
        "kernels": _kernels,
        "containers": _containers,
        "readers": reader_seeds,
        "trained": _trained,
    }
    return makers[target]()


def _containers() -> Iterator[bytes]:
    def seed(action: int, choice: int, head: bytes, tail: bytes) -> bytes:
        return bytes([action, choice]) + len(head).to_bytes(2) + head + tail

    text, numbers = prose(700), field(12, 90).astype("<i2")
    nifti = struct.pack("<i36x8h14xh36xf232x4s4x", 348, 2, 90, 12, *[1] * 5, 4, 352, b"n+1")
    for data in (
        *(files.deflated(text, level, memory=1) for level in (0, 1, 9)),
        files.flushed([text[:200], bytes(range(99, 200)), text[200:]]),
        files.deflated(files.zipped(text, text[::-1])),
        files.png(files.picture(9, 12), 100),
        files.png(files.drawing(20, 20, 4)),
        files.shuffled(numbers),
        files.deflated(files.fastq(3, varied=True) * 140),
        files.deflated(np.tile(numbers, 6).tobytes()),
        npy_file(numbers),
        nifti + numbers.tobytes(),
    ):
        yield seed(containers.TAKE_APART, 150, data[: len(data) // 2], data[len(data) // 2 :])
        yield seed(containers.TAKE_APART, 0, data, b"")
        (taker := Containers()).room = 1 << 20
        tree = taker.take_apart(data, Scanner(1 << 20).parts(data), lambda _: None)
        if sum(map(len, (flat := Flattened(tree)).plain)) < 4000:
            yield seed(containers.PUT_TOGETHER, 0, bytes(flat.layout), b"".join(flat.plain))
    for choice, fields in enumerate(
        [b"\0\0\0\x31", b"\0\5\5", b"\1\4\3", b"\4", b"\3\2", b"\1" * 99]
    ):
        yield seed(containers.JOIN, choice, fields, b"@a\n@b\nAC\nACG\nFFFFF:FFFFFF")
    yield seed(containers.DECODE, 0, b"\x09\0\x09\0\4", b"abcd")


def _frames() -> Iterator[bytes]:
    for path in sorted((ROOT / "tests" / "samples").glob("*/frames/*.sgc")):
        if path.stat().st_size < 2000:
            yield path.read_bytes()
    for symbols in (
        np.array([3, -1, 3], ">i2"),
        np.array(["ab", "c"]),
        np.array([date(2001, 1, 1)], "datetime64[D]"),
        (None, True, 2**70, "a", b"b", (1, 2)),
        codec.Sequences(["ab", "", "ba"]),
    ):
        yield codec.encode(symbols, model="lz78")


def _parity() -> Iterator[bytes]:
    for archive in range(len(parity.archives())):
        for kind in range(len(parity.INJURIES)):
            for place in (9, 30_000, 62_000):
                yield bytes([archive]) + parity.INJURY.pack(kind, place, 40, kind)


def _kernels() -> Iterator[bytes]:
    for model, spec in enumerate(SPECS):
        for alphabet in range(len(ALPHABETS)):
            yield bytes([model, alphabet, alphabet, 0, 0, alphabet % 2]) + varied(100)
        for alphabet, size in enumerate(ALPHABETS[:4]):
            for content in (prose(5000), varied(9000)[3000:], varied(9000)[5500:8000]):
                block = bytes(byte % size for byte in content)
                if (
                    plan := spec(memory=1 << 20)
                    ._resolve(size, None)
                    ._build(Shape(size))
                    .plan(block)[:255]
                ):
                    yield bytes([model, alphabet, 0, 0, len(plan), 0]) + plan + varied(100)
    for kind in Kind:
        plan = pack_plan([Run(0, kind, 4, slice_length=30)])
        yield bytes([SPECS.index(Mix), 0, 0, 0, len(plan), 0]) + plan + varied(400)


def _trained() -> Iterator[bytes]:
    for model in _models():
        with model._backend.read_lock():
            description, learned = model._backend.contents()
        yield counted(varint(model._backend.family) + description) + learned


def _models() -> Iterator[codec.Model]:
    # Only the stored samples have the parts that a longer text brings, such as a network.
    for path in sorted((ROOT / "tests").rglob("*.sgm")):
        yield codec.Model.load(path)
    for spec in SPECS + TRAINED_ONLY:
        for kind in ("bytes", "chars", "words"):
            try:
                model = codec.Model(f"{spec.name}:memory=1M", symbols=kind)
            except ValueError:  # Not every model predicts.
                continue
            model.update(prose(40) if kind == "bytes" else prose(40).decode())
            yield model
