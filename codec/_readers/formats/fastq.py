"""FASTQ: reads with a quality for each base. The bases are the data."""

import re
from collections.abc import Iterator

from codec._readers.contract import RecordReader, blaming_the_file, has_suffix
from codec._readers.options import Account
from codec._readers.text.decoding import head_text, text_file, without_fences
from codec._util.extras import needs_extra

_RECORD = re.compile(r"^@.*\n(\.*+[A-Za-z][A-Za-z.*\-]*+)\n(?:[A-Za-z.*\-]++\n)*+\+.*\n(\S+)", re.M)
_LONG_READ = re.compile(r"@.*\n[ACGTUN\n]{10000}", re.I)  # It may fill the whole head of the file.


class FastqReader(RecordReader):
    name = "fastq"
    what = "a FASTQ file"

    def recognises(self, head: bytes, name: str) -> bool:
        text = "\n".join(filter(None, map(str.strip, head_text(head).splitlines())))
        if has_suffix(name, "fq fastq") or not text.startswith("@"):
            return has_suffix(name, "fq fastq") and bool(re.search("(?m)^@", text))
        paired = (len(record[1]) == len(record[2]) for record in _RECORD.finditer(text))
        return any(paired) or bool(_LONG_READ.match(text))

    def parts(self, texts: Iterator[str], account: Account) -> Iterator[tuple[str | None, str]]:
        with needs_extra("bio", "reading FASTQ"):
            from Bio.SeqIO.QualityIO import FastqGeneralIterator

        with blaming_the_file(self.what):
            file = text_file(_from_first_record(without_fences(texts), account))
            for title, bases, _ in FastqGeneralIterator(file):
                yield title, bases.replace(".", "N")  # It has a quality: an uncalled base.
        account.facts.append("without qualities")


def _from_first_record(blocks: Iterator[str], account: Account) -> Iterator[str]:
    first = next(blocks, "")
    start = found.start() if (found := re.search("(?m)^@", first)) else 0
    account.note_skipped(sum(map(bool, map(str.strip, first[:start].split("\n")))), "title line")
    yield first[start:]
    yield from blocks
