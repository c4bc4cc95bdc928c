"""The texts: a model trains on the beginning of one, and is tested on what follows."""

from dataclasses import dataclass
from functools import cached_property

import codec
from tools import corpora

MB = 10**6
TEST_BYTES = 200_000


@dataclass
class Case:
    label: str
    corpus: str
    size: int  # Bytes to train on.
    timed: bool = False  # Whether nltk.lm runs on it, which takes about half a minute a megabyte.

    @property
    def name(self) -> str:
        return f"{self.label}, {self.size / MB:g} MB"

    @cached_property
    def _texts(self) -> tuple[str, str]:
        data = corpora.read(self.corpus)
        parts = data[: self.size], data[self.size : self.size + TEST_BYTES]
        # Dropped: a character cut in two, and the few bytes of some texts that are not UTF-8.
        return parts[0].decode(errors="ignore"), parts[1].decode(errors="ignore")

    @property
    def train(self) -> str:
        return self._texts[0]

    @property
    def test(self) -> str:
        return self._texts[1]

    def trained(self, spec: str | None, symbols: str = "chars") -> codec.Model:
        model = codec.Model(spec, symbols=symbols)
        model.update(self.train)
        return model


CASES = (
    Case("Dickens", "silesia/dickens", MB, timed=True),
    Case("Dickens", "silesia/dickens", 5 * MB),
    Case("Brown", "english/brown.txt", MB),
    Case("Brown", "english/brown.txt", 5 * MB),
    Case("Shakespeare", "english/shakespeare.txt", MB),
    Case("Shakespeare", "english/shakespeare.txt", 5 * MB),
    Case("Bible", "large/bible.txt", MB),
    Case("Factbook", "large/world192.txt", MB),
    Case("Russian", "modern/ru_crime_and_punishment.txt", MB, timed=True),
    Case("Chinese", "modern/zh_hua.txt", MB // 2),
)
