"""GenBank, EMBL and Swiss-Prot flat files: sequences beneath their annotation."""

import re
from collections.abc import Iterator
from typing import Any

from codec._readers.contract import RecordReader, blaming_the_file, noting_warnings
from codec._readers.options import Account, plural
from codec._readers.text.decoding import head_text, text_file
from codec._util.extras import needs_extra


class GenBankReader(RecordReader):
    name = "genbank"
    what = "a GenBank file"
    _marks = (r"LOCUS {2,}\S.*\d +(bp|aa)\b", r"(DEFINITION|ACCESSION|FEATURES|ORIGIN)\b")
    _scanner = "GenBankScanner"

    def recognises(self, head: bytes, name: str) -> bool:
        lines = [line for line in head_text(head).splitlines() if line.strip()]
        # NCBI's release files have a few lines of their own on top.
        first, later = self._marks
        opens = any(re.match(first, line) for line in lines[:12])
        return opens and any(re.match(later, line) for line in lines)

    def _records(self, file: Any) -> Any:
        from Bio.GenBank import Scanner

        return vars(Scanner)[self._scanner]().parse_records(file, do_features=False)

    def parts(self, texts: Iterator[str], account: Account) -> Iterator[tuple[str | None, str]]:
        with needs_extra("bio", f"reading {self.what}"):
            records, empty = self._records(text_file(texts)), 0
        while True:
            with blaming_the_file(self.what), noting_warnings(account):
                if (record := next(records, None)) is None:
                    break
            empty += not record.seq.defined
            yield record.id, str(record.seq) if record.seq.defined else ""
        if empty:
            account.warnings.append(
                f"Left out: {plural(empty, 'record')} with annotation and no sequence."
            )


class EmblReader(GenBankReader):
    name = "embl"
    what = "an EMBL file"
    _marks = (r"ID   \S.*\d+ (BP|AA)\.", r"(XX|AC|DE|SQ)\b")
    _scanner = "EmblScanner"


class SwissProtReader(GenBankReader):
    name = "swiss-prot"
    what = "a Swiss-Prot file"
    # EMBL's patents of proteins open alike, but their lines of dates are bare.
    _marks = (r"ID   \S+ +(Reviewed|Unreviewed|STANDARD|PRELIMINARY);.* AA\.", r"DT   .*[,(]")

    def _records(self, file: Any) -> Any:
        from Bio import SeqIO

        return SeqIO.parse(file, "swiss")
