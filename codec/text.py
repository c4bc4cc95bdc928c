"""The paper's analyses of text (Secs. II and VI B)."""

from typing import Any, AnyStr, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from codec._symbols import text as _text

__all__ = ["WordProfile", "information_by_position", "letters27", "scramble_words"]


class WordProfile(NamedTuple):
    """`information[i]` is the mean over the `counts[i]` symbols at `positions[i]` in their word."""

    positions: np.ndarray
    information: np.ndarray
    counts: np.ndarray


def letters27(text: str) -> str:
    """`text` in the alphabet of Sec. II: a to z, with one blank for each run of anything else.

    Letters lose their accents, and there is no blank at either end.
    """
    if not isinstance(text, str):
        raise TypeError(f"letters27 takes a str, not {type(text).__name__}; decode bytes first")
    return _text.letters27(text)


def scramble_words(text: AnyStr, seed: int | None = None) -> AnyStr:
    """The words of `text` in random order, one blank apart. A word is what white space delimits.

    This surrogate keeps the spelling and frequency of words, and loses all grammar.
    """
    _require_text(text)
    words = text.split()
    order = np.random.default_rng(seed).permutation(len(words)).tolist()
    blank = " " if isinstance(text, str) else b" "
    return blank.join([words[index] for index in order])


def information_by_position(text: str | bytes, surprisal: ArrayLike) -> WordProfile:
    """The mean `surprisal` of the first, second, … symbol of a word (Fig. 13), in its unit.

    `surprisal` has one entry for each symbol of `text`, as in `codec.entropy(text).surprisal`.
    The blank that ends a word is its last symbol. Further white space belongs to no word.
    """
    _require_text(text)
    costs = np.asarray(surprisal, float)
    if costs.shape != (len(text),):
        raise ValueError(
            f"surprisal has shape {costs.shape}, but the text has {len(text)} symbols;"
            " measure the very text that is given here, by its characters or bytes"
        )
    blank = _is_blank(text)
    indices = np.arange(len(text))
    starts = np.maximum.accumulate(np.where(np.roll(blank, 1), indices, 0))
    inside = ~blank | (starts < indices)
    offsets = (indices - starts)[inside]
    counts = np.bincount(offsets)
    totals = np.bincount(offsets, costs[inside])
    return WordProfile(np.arange(1, len(counts) + 1), totals / counts, counts)


def _require_text(text: Any) -> None:
    if not isinstance(text, str | bytes):
        raise TypeError(f"a text is a str or bytes, not {type(text).__name__}")


def _is_blank(text: str | bytes) -> np.ndarray:
    if isinstance(text, bytes):
        return np.isin(np.frombuffer(text, np.uint8), list(b" \t\n\r\v\f"))
    points = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
    return np.isin(points, [ord(symbol) for symbol in set(text) if symbol.isspace()])
