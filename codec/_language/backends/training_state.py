"""What one update must know of the text before it, and the codes that the next symbols add."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from codec._language.backends.coded_text import CodedText
from codec._language.text.kinds import SplitText, SymbolKind
from codec._transforms.remap import CONTINUATIONS

TAIL = 3  # Codes that the next update needs: the open bytes of a character, or a last blank.


@dataclass
class TrainingState:
    length: int = 0  # In symbols.
    tail: bytes = b""  # Empty at the start of a sequence.
    utf8: bool = False  # Whether a model of bytes has seen nothing but UTF-8.

    def after(
        self, kind: SymbolKind, batch: Iterable[tuple[SplitText, bool]]
    ) -> tuple[CodedText, set[Any], "TrainingState"]:
        """The codes of `batch`, its distinct symbols, and the state after it."""
        coded, distinct, later = CodedText(), set[Any](), replace(self)
        for symbols, starts in batch:
            if starts:
                later.tail = b""
            symbols = kind.after(later.tail, symbols)
            if codes := kind.encode(symbols):
                if later.length and not later.tail:
                    coded.breaks.append(len(coded.codes))
                coded.codes += codes
                distinct.update(symbols)
                if later.utf8 and isinstance(symbols, bytes):
                    # The tail may begin in the middle of a character that has passed already.
                    later.utf8 = _begins_utf8(later.tail.lstrip(CONTINUATIONS) + codes)
                later.tail = (later.tail + codes[-TAIL:])[-TAIL:]
                later.length += len(symbols)
        return coded, distinct, later


def can_be_known(symbol: Any) -> bool:
    """All but those with lone surrogates, which are not text."""
    try:
        if isinstance(symbol, str):
            symbol.encode()
    except UnicodeEncodeError:
        return False
    return True


def _begins_utf8(data: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return False
    return True
