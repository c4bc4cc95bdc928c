"""How well a model predicts: bits against Kneser-Ney, and messages against zstd."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

import codec
from tools.prediction.cases import Case
from tools.prediction.kneser_ney import Numbers, surprisals

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_VERSION = zstd.zstd_version
HIGHEST_ORDER = 24
MESSAGE_BYTES = 1000
DICTIONARY_BYTES = (112_640, 1 << 20)  # zstd's default, and a far larger one.

BITS = ("Training text", "codec", "Kneser-Ney", "Its order", "Fewer bits")
WORDS = ("Training text", "Unseen", "codec", "Kneser-Ney", "codec, known", "Kneser-Ney, known")
MESSAGES = ("Training text", "Primed", "Unprimed", "zstd, dictionary", "Below unprimed")


def best_order(train: Numbers, test: Numbers, counted: Any = slice(None)) -> tuple[int, Numbers]:
    """The order that does best on the `counted` part of the test text itself, and its bits."""
    best_total, best = math.inf, (0, test)
    for order, bits in enumerate(surprisals(train, test, HIGHEST_ORDER), 1):
        if bits[counted].sum() < best_total:
            best_total, best = bits[counted].sum(), (order, bits)
        elif order >= best[0] + 3:
            break
    return best


def code_points(text: str) -> Numbers:
    return np.frombuffer(text.encode("utf-32-le"), "<u4")


def bits_row(case: Case, spec: str | None) -> list[object]:
    ours = case.trained(spec).score(case.test).rate
    order, bits = best_order(code_points(case.train), code_points(case.test))
    return [case.name, f"{ours:.3f}", f"{bits.mean():.3f}", order, f"{1 - ours / bits.mean():.1%}"]


def words_row(case: Case, spec: str | None) -> list[object] | None:
    """The peer escapes at the true rate of new words, and spells them with a second Kneser-Ney."""
    train, test = case.train.split(), case.test.split()
    if len(train) < len(case.train) / 20:  # A script without spaces.
        return None
    numbers = {word: number for number, word in enumerate(dict.fromkeys(train))}
    asked = np.array([numbers.get(word, len(numbers)) for word in test])
    known = asked < len(numbers)
    _, bits = best_order(np.array([numbers[word] for word in train]), asked, known)
    known_bits = bits[known] - math.log2(known.mean())
    new_words = "".join(f"{word} " for word in test if word not in numbers)
    _, spelling = best_order(code_points(" ".join(numbers)), code_points(new_words))
    peer = known_bits.sum() + spelling.sum() - (~known).sum() * math.log2(1 - known.mean())
    ours = case.trained(spec, "words").score(case.test).surprisal
    rates = (ours.mean(), peer / len(test), ours[known].mean(), known_bits.mean())
    return [case.name, f"{1 - known.mean():.1%}", *(f"{rate:.2f}" for rate in rates)]


def messages_row(case: Case, spec: str | None) -> list[object]:
    model, messages = case.trained(spec), cut(case.test.encode())
    frames = [codec.compress(message, prime=model) for message in messages]
    if [codec.decompress(frame, prime=model) for frame in frames] != messages:
        raise ValueError(f"{case.name}: a primed message did not come back")
    primed = mean_size(frames)
    unprimed = mean_size([codec.compress(message, model=spec) for message in messages])
    peer = min(zstd_size(case, messages, size) for size in DICTIONARY_BYTES)
    sizes = (f"{size:.0f}" for size in (primed, unprimed, peer))
    return [case.name, *sizes, f"{1 - primed / unprimed:.1%}"]


def zstd_size(case: Case, messages: list[bytes], dictionary_size: int) -> float:
    dictionary = zstd.train_dict(cut(case.train.encode()), dictionary_size).as_digested_dict
    return mean_size([zstd.compress(message, 19, zstd_dict=dictionary) for message in messages])


def cut(data: bytes) -> list[bytes]:
    starts = range(0, len(data) - MESSAGE_BYTES + 1, MESSAGE_BYTES)
    return [data[start : start + MESSAGE_BYTES] for start in starts]


def mean_size(frames: Sequence[bytes]) -> float:
    return sum(map(len, frames)) / len(frames)
