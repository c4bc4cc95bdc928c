"""The texts, each cut into lines to train on, to choose KenLM's order on, and to test on."""

import lzma
from dataclasses import dataclass
from functools import cached_property

import codec
from tools import corpora

MB = 10**6
NOVELS = "english/novels100.txt.xz"
_BLOCK = 4000  # Bytes of whole lines that go to the same part.


@dataclass
class Case:
    label: str
    corpus: str
    size: int  # Bytes to train on.
    held_out: int = 150_000  # Bytes for each of the other two parts.
    following: bool = False  # Whether those come after the training text, not from all over it.
    orders: tuple[int, ...] = (10, 12)  # Those that KenLM is tried at.

    @property
    def name(self) -> str:
        return f"{self.label}, {self.size / MB:g} MB" + ", then what follows" * self.following

    @cached_property
    def parts(self) -> tuple[list[str], list[str], list[str]]:
        """Training, development and test lines."""
        lines = read_lines(self.corpus, self.size + 2 * self.held_out)
        parts: tuple[list[str], list[str], list[str]] = [], [], []
        period, at = (self.size + 2 * self.held_out) / self.held_out * _BLOCK, 0
        for line in lines:
            if self.following:
                part = 0 if at < self.size else 1 + (at - self.size) // _BLOCK % 2
            else:
                part = (
                    1 if at % period < _BLOCK else 2 if (at + period / 2) % period < _BLOCK else 0
                )
            parts[part].append(line)
            at += len(line.encode()) + 1
        return parts

    @property
    def train(self) -> list[str]:
        return self.parts[0]

    @property
    def test(self) -> list[str]:
        return self.parts[2]


def read_lines(corpus: str, size: int) -> list[str]:
    """Those in the first `size` bytes, without blank ones and bytes that are not UTF-8."""
    with (lzma.open if corpus.endswith(".xz") else open)(corpora.locate(corpus), "rb") as file:
        text = file.read(size).decode(errors="ignore")
    return [line for line in text.replace("\r", "").split("\n") if line.strip()]


def trained(lines: list[str], spec: str | None, **options: bool | str) -> codec.Model:
    model = codec.Model(spec, **options)  # type: ignore[arg-type]
    model.update(codec.Sequences(lines))
    model.predict()  # The first query fits it.
    return model


CASES = (
    Case("Novels", NOVELS, MB),
    Case("Novels", NOVELS, MB, following=True),
    Case("Novels", NOVELS, 20 * MB, orders=(10,)),
    Case("Brown", "english/brown.txt", MB),
    Case("Shakespeare", "english/shakespeare.txt", MB),
    Case("Russian", "modern/ru_crime_and_punishment.txt", MB),
    Case("Chinese", "modern/zh_hua.txt", MB // 2, 100_000, orders=(4, 6, 8)),
)
