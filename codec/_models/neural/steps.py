"""Codes flags and numbers with fixed probabilities. The coder's range is 2**24."""

from typing import Any


def code_rare(coder: Any, happens: bool) -> bool:
    """One step, which gives an eighth to `happens`."""
    if coder.decoding:
        happens = coder.peek() < 1 << 21
    coder.put(*((0, 1 << 21) if happens else (1 << 21, 7 << 21)))
    return happens


def code_number(coder: Any, number: int, count: int) -> int:
    """One of `count` numbers, as uniform steps over at most 4096 each."""
    if count > 1 << 12:
        high = code_number(coder, number >> 12, (count + 4095) >> 12)
        return high << 12 | code_number(coder, number & 4095, min(count - (high << 12), 4096))
    if coder.decoding:
        number = ((coder.peek() + 1) * count - 1) >> 24
    low = (number << 24) // count
    coder.put(low, ((number + 1) << 24) // count - low)
    return int(number)
