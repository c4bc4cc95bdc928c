"""KenLM with characters as tokens. Its programs are in $KENLM_BIN or on the PATH."""

import hashlib
import json
import math
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from tools.corpora import cache_folder
from tools.measure.prediction.cases import Case


class Peer(NamedTuple):
    """The rates are bits per character and line end, without characters that training lacks."""

    order: int
    development: float
    test: float
    size: int  # Of the quantised trie.


def best_peer(case: Case) -> Peer:
    return min((_peer(case, order) for order in case.orders), key=lambda peer: peer.development)


def _peer(case: Case, order: int) -> Peer:
    """Results are kept, since a large model takes minutes."""
    name = hashlib.sha256(json.dumps([order, case.parts]).encode()).hexdigest()[:24]
    kept = cache_folder() / "kenlm" / f"{name}.json"
    if not kept.exists():
        with tempfile.TemporaryDirectory() as folder:
            arpa, trie = Path(folder, "model.arpa"), Path(folder, "model.trie")
            memory = ["-S", "2G", "-T", folder]
            options = ["-o", order, *memory, "--discount_fallback", "--arpa", arpa]
            _run("lmplz", options, case.train)
            _run("build_binary", ["-q", 8, "-b", 8, "-a", 22, *memory, "trie", arpa, trie], [])
            rates = [_rate(_run("query", ["-v", "summary", trie], part)) for part in case.parts[1:]]
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(json.dumps([order, *rates, trie.stat().st_size]))
    return Peer(*json.loads(kept.read_text()))


def _run(program: str, options: list[object], lines: list[str]) -> str:
    found = shutil.which(program, path=os.environ.get("KENLM_BIN"))
    if found is None:
        raise FileNotFoundError(
            f"KenLM's {program} is missing; docs/measurements/prediction.md tells of it"
        )
    names = {ord(char): f"{ord(char):x} " for char in set("".join(lines))}
    tokens = "".join(line.translate(names) + "\n" for line in lines)
    done = subprocess.run([found, *map(str, options)], input=tokens, capture_output=True, text=True)
    if done.returncode:
        raise OSError(f"{program} failed: {done.stderr[-500:]}")
    return done.stdout


def _rate(summary: str) -> float:
    return math.log2(float(re.findall(r"excluding OOVs:\s+(\S+)", summary)[0]))
