"""One round trip of one input through one contender."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from tools.measure.benchmark.contenders import Contender, Library, Program
from tools.measure.benchmark.results import Measurement
from tools.tables import ROOT

_MOST_TRIPS = 3
_ENOUGH = 3.0  # Seconds of compressing, after which no further trip is made.


class RoundTripError(Exception):
    """A contender failed, or gave other bytes back."""


def measure(contender: Contender, name: str, data: bytes, run: str) -> Measurement:
    """The best times of a few round trips, since a short one is easily disturbed."""
    trips: list[Measurement] = []
    while len(trips) < _MOST_TRIPS and sum(trip.compress_seconds for trip in trips) < _ENOUGH:
        trips.append(_round_trip(contender, name, data, run))
    return replace(
        trips[0],
        compress_seconds=min(trip.compress_seconds for trip in trips),
        decompress_seconds=min(trip.decompress_seconds for trip in trips),
    )


def _round_trip(contender: Contender, name: str, data: bytes, run: str) -> Measurement:
    """Both directions run in processes of their own, on the cores of the calling thread."""
    with tempfile.TemporaryDirectory(prefix="codec-benchmark-") as scratch:
        plain = Path(scratch, Path(name).name)
        packed, restored = plain.with_name("packed"), plain.with_name("out") / plain.name
        restored.parent.mkdir()
        plain.write_bytes(data)
        packing, packing_memory = _run(contender, "compress", plain, packed)
        frame = packed.read_bytes()
        plain.unlink()
        unpacking, unpacking_memory = _run(contender, "decompress", packed, restored)
        if restored.read_bytes() != data:
            raise RoundTripError("other bytes came back")
    return Measurement(
        original=len(data),
        size=len(frame),
        digest=hashlib.sha256(frame).hexdigest()[:16],
        compress_seconds=round(packing, 4),
        decompress_seconds=round(unpacking, 4),
        memory=max(packing_memory, unpacking_memory),
        run=run,
    )


def _run(contender: Contender, direction: str, source: Path, target: Path) -> tuple[float, int]:
    """Seconds by the clock, and peak bytes of memory."""
    if isinstance(contender, Library):
        return _run_library(contender, direction, source, target)
    file = source if direction == "compress" else target
    return _run_program(contender, direction, source.parent, file.name)


def _run_library(library: Library, direction: str, source: Path, target: Path) -> tuple[float, int]:
    arguments = [library.driver, direction, str(source), str(target), json.dumps(library.options)]
    done = subprocess.run(
        [sys.executable, "-m", "tools.measure.benchmark.drivers", *arguments],
        cwd=ROOT,
        env=os.environ | library.environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RoundTripError(f"{direction} ended with status {done.returncode}: {done.stderr}")
    cost = json.loads(done.stdout)
    return cost["seconds"], cost["memory"]


def _run_program(program: Program, direction: str, folder: Path, file: str) -> tuple[float, int]:
    script = getattr(program, direction).replace("FILE", shlex.quote(file))
    # A direct child would inherit this process's peak memory; a child of GNU time does not.
    command = ["time", "--format=%M", "--output=peak", "sh", "-c", script]
    with (folder / "log").open("wb") as log:
        start = time.perf_counter()
        process = subprocess.run(command, cwd=folder, stdout=log, stderr=log)
        seconds = time.perf_counter() - start
    if process.returncode:
        raise RoundTripError(f"{script} failed: {(folder / 'log').read_text(errors='replace')}")
    return seconds, int((folder / "peak").read_text()) * 1024
