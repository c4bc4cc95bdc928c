"""Downloads the public corpora into $CODEC_CORPORA, else a cache, and checks each SHA-256."""

import argparse
import hashlib
import http.client
import lzma
import sys
import urllib.request
import zipfile
import zlib
from pathlib import Path

from tools import corpora
from tools.corpora import Corpus
from tools.derivations import DERIVATIONS

TIMEOUT_SECONDS = 60
# What a lost connection, or an archive other than the expected one, can raise.
FAILURES = (
    OSError,
    EOFError,
    ValueError,
    http.client.HTTPException,
    zipfile.BadZipFile,
    zlib.error,
)


def is_intact(corpus: Corpus) -> bool:
    """Whether the right bytes are already here."""
    try:
        return hashlib.sha256(corpora.read(corpus.name)).hexdigest() == corpus.sha256
    except (FileNotFoundError, lzma.LZMAError):
        return False


def fetch(corpus: Corpus) -> bytes:
    """The file's content, checked against the manifest."""
    with urllib.request.urlopen(corpus.address, timeout=TIMEOUT_SECONDS) as response:
        content = response.read()
    if corpus.derive:
        content = DERIVATIONS[corpus.derive](content)
    digest = hashlib.sha256(content).hexdigest()
    if digest != corpus.sha256:
        raise ValueError(
            f"got {len(content)} bytes with SHA-256 {digest}, "
            f"not {corpus.size} bytes with {corpus.sha256}"
        )
    return content


def store(corpus: Corpus, content: bytes) -> None:
    path = corpora.folder() / corpus.name
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    partial.write_bytes(lzma.compress(content, preset=1) if path.suffix == ".xz" else content)
    partial.replace(path)


def choose(listed: dict[str, Corpus], names: list[str]) -> list[Corpus]:
    """The files that `names` mean: each is a file, a folder or `benchmark`."""
    chosen: dict[str, Corpus] = {}
    for name in names:
        prefix = name.rstrip("/") + "/"
        matches = [key for key in listed if key == name or key.startswith(prefix)]
        if name == "benchmark":
            matches = list(corpora.BENCHMARK_SET)
        if not matches:
            raise ValueError(f"the manifest has no {name!r}; --list shows what it has")
        chosen.update((key, listed[key]) for key in matches)
    return list((chosen or listed).values())


def download(corpus: Corpus) -> bool:
    """Makes one file present and says how that went. False if it could not."""
    try:
        if not is_intact(corpus):
            store(corpus, fetch(corpus))
    except FAILURES as error:
        print(f"{corpus.name}: {corpus.address}: {error}", file=sys.stderr)
        return False
    print(corpora.locate(corpus.name))
    return True


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.download", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="a file, a folder or 'benchmark' (default: all)"
    )
    parser.add_argument("--list", action="store_true", help="show sizes, credits and terms only")
    parser.add_argument("--manifest", type=Path, default=corpora.MANIFEST, help="another manifest")
    args = parser.parse_args(arguments)
    try:
        chosen = choose(corpora.manifest(args.manifest), args.names)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    if args.list:
        for corpus in chosen:
            print(f"{corpus.name:36} {corpus.size:>11,}  {corpus.credit}")
        return 0
    failed = [corpus for corpus in chosen if not download(corpus)]
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
