"""Run as a module, it opens every stored sample, and prints the digests of some new frames.

It needs only the plain install, pandas, pytest and tokenizers, so that an emulator can run it.
"""

import hashlib
import io
import json
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import codec
from tests.fixtures.contents import MAKERS, content
from tests.samples import frames, models, networks, stored


def open_samples() -> int:
    for name in frames.EXPECTED:
        frames.check(name)
    paths = stored("models", "*.sgm")
    for path in paths:
        model, expected = codec.Model.load(path), json.loads(path.with_suffix(".json").read_text())
        assert [it for it, _ in model.predict(models.CONTEXT).top(3)] == [
            it for it, _ in expected["top"]
        ]
        if "frame" in expected:
            assert codec.decompress(bytes.fromhex(expected["frame"]), prime=model) == models.MESSAGE
    for path in stored("networks", "*.sgm"):
        frame, model = path.with_suffix(".sgc").read_bytes(), codec.Model.load(path)
        assert codec.decompress(frame, prime=model) == networks.MESSAGE
    return len(frames.EXPECTED) + len(paths) + len(stored("networks", "*.sgm"))


def use_files() -> None:
    """What differs most between systems: renaming, syncing, appending and temporary files."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.sgc")
        codec.streams.compress(io.BytesIO(b"one\n"), path, long=True)
        with codec.open(path, "ab") as log:
            log.write(b"two\n")
            log.sync()
            _second_writer_waits(path)
        codec.streams.decompress(path, Path(folder, "log"))
        assert Path(folder, "log").read_bytes() == b"one\ntwo\n"


def _second_writer_waits(path: Path) -> None:
    script = (
        "import codec, sys; from codec._stream.appending import shared_file;"
        "shared_file.LOCK_TIMEOUT_SECONDS = 0; codec.open(sys.argv[1], 'ab')"
    )
    with suppress(OSError):  # An emulated program may be unable to start another.
        said = subprocess.run([sys.executable, "-c", script, path], capture_output=True).stderr
        assert b"another writer" in said, said


def digests() -> list[str]:
    mixed = b"".join(content(kind, 1 << 14) for kind in MAKERS)
    cases = [(f"level {n}", mixed[:: 1 + 15 * (n == 10)], {"level": n}) for n in range(1, 11)]
    cases += [(name, mixed[:6000], {"model": name}) for name in codec.models.NAMES]
    lines = []
    for name, data, options in cases:
        frame = codec.compress(data, threads=1, **options)  # type: ignore[arg-type]
        assert codec.decompress(frame, threads=1) == data, name
        lines.append(f"{name}: {hashlib.sha256(frame).hexdigest()}")
    return lines


if __name__ == "__main__":
    use_files()
    print(f"{open_samples()} stored samples open with the {codec.instruction_set()} build")
    print(*digests(), sep="\n")
