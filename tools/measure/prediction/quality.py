"""How well a model predicts: bits and file size against KenLM, and messages against zstd."""

import io
import random
import sys
from collections.abc import Iterator, Sequence

import numpy as np

import codec
from tools.measure.prediction.cases import CASES, MB, NOVELS, Case, read_lines, trained
from tools.measure.prediction.kenlm import best_peer

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Rows = Iterator[list[object]]

ZSTD_VERSION = zstd.zstd_version
DICTIONARY_BYTES = (16 << 10, 112_640, 1 << 20)  # The second is zstd's default.
MESSAGE_SOURCES = {
    "Log lines": "modern/OpenStack_2k.log",
    "JSON records": "modern/earthquakes.json",
    "CSV rows": "modern/birdstrikes.csv",
    "Sentences": "english/brown.txt",
}

BITS = ("Training text", "codec", "KenLM", "Its order", "Ratio", "File, MB", "KenLM's", "Ratio")
ORDER = ("Model", "Lines in order", "Shuffled", "Change", '"shut", in characters', "In words")
MESSAGES = (
    "Messages",
    "Plain",
    "`pack`",
    "Most above its score",
    "Primed frame",
    "Primed by `mix`",
    "zstd, dictionary",
)


def rate_on_test(model: codec.Model, case: Case) -> float:
    """Without the characters that training lacks."""
    seen = set("".join(case.train)) | {"\n"}
    counted = np.array([char in seen for line in case.test for char in line + "\n"])
    return float(model.score(codec.Sequences(case.test)).surprisal[counted].mean())


def bits_rows(spec: str | None) -> Rows:
    for case in CASES:
        model, peer = trained(case.train, spec, ends=True), best_peer(case)
        ours = rate_on_test(model, case)
        model.save(file := io.BytesIO())
        rates = f"{ours:.3f}", f"{peer.test:.3f}", peer.order, f"{ours / peer.test:.3f}"
        sizes = f"{file.tell() / MB:.2f}", f"{peer.size / MB:.1f}", f"{file.tell() / peer.size:.2f}"
        yield [case.name, *rates, *sizes]


def order_rows(spec: str | None) -> Rows:
    """The lines are given as one text, so that the model is not told where they are apart."""
    case = CASES[0]
    shuffled = random.Random(0).sample(case.train, len(case.train))
    doors = "the door is open\n" * 1900 + "the door is shut\n" * 100
    for each in (spec or "counts", "mix"):
        first, second = (
            trained(["\n".join(lines) + "\n"], each).score("\n".join(case.test)).rate
            for lines in (case.train, shuffled)
        )
        in_chars = 2 ** -trained([doors], each).score("shut", context="the door is ").bits
        in_words = trained([doors], each, symbols="words").predict("the door is")["shut"]
        rates = f"{first:.3f}", f"{second:.3f}", f"{second / first - 1:+.2%}"
        yield [f"`{each}`", *rates, f"{in_chars:.1%}", f"{in_words:.1%}"]


def messages_rows(spec: str | None) -> Rows:
    """A model trains on the first four fifths of the lines, and codes those that follow."""
    for name, corpus in MESSAGE_SOURCES.items():
        lines = [line.encode() for line in read_lines(corpus, MB)]
        yield _message_row(name, lines, spec)
    prose = "\n".join(read_lines(NOVELS, MB)).encode()
    pieces = [prose[start : start + 1000] for start in range(0, len(prose) - 999, 1000)]
    yield _message_row("1,000 bytes of a novel", pieces, spec)


def _message_row(name: str, lines: list[bytes], spec: str | None) -> list[object]:
    earlier, messages = lines[: len(lines) * 4 // 5], lines[len(lines) * 4 // 5 :][:200]
    model, mix = (codec.Model(each, symbols="bytes") for each in (spec, "mix"))
    for each in (model, mix):
        each.update(codec.Sequences(earlier))
    packed = list(map(model.pack, messages))
    if list(map(model.unpack, packed)) != messages:
        raise ValueError(f"{name}: a packed message did not come back")
    excess = max(len(p) - model.score(m).bits / 8 for p, m in zip(packed, messages, strict=True))
    primed = (_mean([codec.compress(m, prime=each) for m in messages]) for each in (model, mix))
    peer = min(_zstd_size(earlier, messages, size) for size in DICTIONARY_BYTES)
    sizes = _mean(messages), _mean(packed), excess, *primed, peer
    return [name, *(f"{size:.1f}" for size in sizes)]


def _zstd_size(earlier: list[bytes], messages: list[bytes], dictionary_size: int) -> float:
    """As bare as its format allows: no size, no dictionary's name, and less the magic number."""
    dictionary = zstd.train_dict(earlier, dictionary_size).as_digested_dict
    keys = zstd.CompressionParameter
    options: dict[int, int] = {
        keys.compression_level: 19,
        keys.dict_id_flag: 0,
        keys.content_size_flag: 0,
    }
    return _mean([zstd.compress(m, options=options, zstd_dict=dictionary) for m in messages]) - 4


def _mean(frames: Sequence[bytes]) -> float:
    return sum(map(len, frames)) / len(frames)
