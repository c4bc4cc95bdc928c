"""FASTA: records of bases or amino acids, wrapped and in either case."""

import re
from collections.abc import Iterator
from itertools import chain

from codec._readers.contract import RecordReader, has_suffix
from codec._readers.options import Account
from codec._readers.text.decoding import head_text, without_fences
from codec._util.errors import InputError
from codec._util.options import option

_SUFFIXES = "fa fas fasta fna faa ffn frn fsa mfa afa a2m a3m pep"
_HEADER_OR_COMMENT = re.compile(r"^[ \t]*([>;#].*)", re.M)
_FOREIGN = re.compile(r"[^A-Za-z*.\-\s]")
_SEQUENCE_LINE = re.compile(r"[ACGTUN\s]*|\s*[A-Z*.\-]{30,}\s*", re.I)


class FastaReader(RecordReader):
    name = "fasta"
    what = "a FASTA file"

    def recognises(self, head: bytes, name: str) -> bool:
        """By name if it has a header; else only if it could hardly be anything else."""
        lines = [line.strip() for line in head_text(head).splitlines()]
        lines = [line for line in lines if line and line[0] not in ";#`"]
        if not any(line.startswith(">") for line in lines):
            return False
        body = "".join(line for line in lines if not line.startswith(">"))
        sure = lines[0].startswith(">") and re.fullmatch(r"[A-Za-z*.\-]{8,}", body)
        return bool(sure) or has_suffix(name, _SUFFIXES)

    def parts(self, texts: Iterator[str], account: Account) -> Iterator[tuple[str | None, str]]:
        line = 1
        for text in _without_title(without_fences(texts), account):
            parts = ["", *_HEADER_OR_COMMENT.split(text)]
            for above, body in zip(parts[::2], parts[1::2], strict=True):
                if foreign := _FOREIGN.search(body):
                    line += body.count("\n", 0, foreign.start())
                    raise InputError(
                        f"line {line}: {foreign[0]!r} is no base or amino acid; "
                        f"if this is not FASTA, name its kind with {option('symbols')}"
                    )
                line += body.count("\n")
                account.note_skipped(above.startswith((";", "#")), "comment")
                yield above[1:] if above.startswith(">") else None, "".join(body.split())


def _without_title(blocks: Iterator[str], account: Account) -> Iterator[str]:
    """Leaves the lines above the first header blank, unless they are a sequence."""
    first = next(blocks, "")
    header = re.search(r"(?m)^[ \t]*>", first)
    above = first[: header.start()] if header else ""
    lines = _HEADER_OR_COMMENT.sub("", above).split("\n")
    if not all(map(_SEQUENCE_LINE.fullmatch, lines)):
        account.note_skipped(sum(bool(line.strip()) for line in lines), "title line")
        first = "\n" * above.count("\n") + first[len(above) :]
    return chain([first], blocks)
