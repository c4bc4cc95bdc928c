"""Byte counts as people write them."""

import re

_UNITS = "KMGT"


def parse_size(size: str | int) -> int:
    """Bytes in `size`: an integer, or text such as 512M, 1.5G or 64KiB. Units are binary."""
    if isinstance(size, int) and not isinstance(size, bool) and size >= 0:
        return size
    found = re.fullmatch(r"(\d{1,20}(?:\.\d{1,9})?) ?(?:([KMGT])I?)?B?", str(size).strip().upper())
    if not found or ("." in found[1] and not found[2]):
        raise ValueError(f"{size!r} is not a size; write it like 4096, 64K, 512M or 2G")
    whole, _, fraction = found[1].partition(".")
    unit = 1024 ** (_UNITS.index(found[2]) + 1) if found[2] else 1
    return int(whole + fraction) * unit // 10 ** len(fraction)


def format_size(size: int) -> str:
    """The shortest text that `parse_size` reads back as exactly `size`."""
    for power in range(len(_UNITS), 0, -1):
        if size and size % 1024**power == 0:
            return f"{size // 1024**power}{_UNITS[power - 1]}"
    return str(size)
