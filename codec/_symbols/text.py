"""Text in normal form, as the paper's 27 letters, as words and as tokens."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Literal

LETTERS27 = " abcdefghijklmnopqrstuvwxyz"

_BLANK_OTHERS = bytes(byte if chr(byte) in LETTERS27 else ord(" ") for byte in range(256))
_BLANKS = re.compile("  +")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
# Latin letters that Unicode does not decompose.
_SPELLINGS = {"æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ð": "d", "þ": "th", "ł": "l", "ı": "i"}
# Python sorts a run of accents in quadratic time, so it is given this many characters at once.
_SLICE = 512
_MOST_ACCENTS = 30  # On one letter, as in Unicode's stream-safe text. More are sorted in parts.


def normalized(form: Literal["NFC", "NFKC"], text: str) -> str:
    """A name or label in a normal form, in linear time."""
    if len(text) <= _SLICE:
        return unicodedata.normalize(form, text)
    return "".join(unicodedata.normalize(form, part) for part in _slices(text))


def composed(texts: Iterable[str], on_change: Callable[[], object]) -> Iterator[str]:
    """Chunks of text in NFC, in linear time. `on_change` is called at the end if that differs."""
    held, changed = "", False
    for text in texts:
        done = []
        for part in [text] if unicodedata.is_normalized("NFC", held + text) else _slices(text):
            normal = unicodedata.normalize("NFC", held + part)
            changed = changed or normal != held + part
            # The last letter is held back, since its accent may be in the next part.
            cut = len(normal)
            while cut > max(len(normal) - _MOST_ACCENTS, 0) and unicodedata.combining(
                normal[cut - 1]
            ):
                cut -= 1
            cut = max(cut - (not normal.endswith("\n")), 0)
            done.append(normal[:cut])
            held = normal[cut:]
        yield "".join(done)
    yield held
    if changed:
        on_change()


def _slices(text: str) -> Iterator[str]:
    return (text[start : start + _SLICE] for start in range(0, len(text), _SLICE))


def letters27(text: str) -> str:
    """`text` in the alphabet of Sec. II: a to z, with one blank for each run of anything else.

    Letters lose their accents, and there is no blank at either end.
    """
    return fold_letters27(text).strip()


def fold_letters27(text: str) -> str:
    """`letters27` for a piece of a longer text: a blank at either end stays."""
    if not text.isascii():
        spellings = {character: _spell(character) for character in set(_NOT_ASCII.findall(text))}
        text = _NOT_ASCII.sub(lambda found: spellings[found[0]], text)
    return _BLANKS.sub(" ", text.encode("ascii").lower().translate(_BLANK_OTHERS).decode("ascii"))


def _spell(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Mn" or character == "\N{SOFT HYPHEN}":
        return ""
    if not category.startswith("L"):
        return " "
    parts = unicodedata.normalize("NFKD", character).casefold()
    spelt = "".join(_SPELLINGS.get(part, part) for part in parts)
    return spelt.encode("ascii", "ignore").decode("ascii") or " "


def split_words(text: str) -> list[str]:
    """What lies between white space, as written."""
    return text.split()


def split_tokens(text: str) -> list[str]:
    """What lies between white space and commas."""
    return text.replace(",", " ").split()
