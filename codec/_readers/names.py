"""Finds the column that a user means by a name or a number."""

import re
from collections.abc import Callable, Sequence

from codec._readers.options import Account
from codec._symbols.text import normalized
from codec._util.errors import InputError
from codec._util.options import option


def _folded(name: str) -> str:
    return " ".join(normalized("NFKC", name).casefold().replace("_", " ").split())


def _leaf(name: str) -> str:
    """The last part of a path, such as HDF5's or that of a MATLAB struct."""
    return _folded(re.split(r"[/.](?=[^\W\d])", name)[-1])


def _bare(name: str) -> str:
    """Also without a unit in brackets, spaces and punctuation."""
    return re.sub(r"\W", "", re.sub(r"\s*[(\[][^(\[]*[)\]]$", "", _folded(name)))


FOLDS: tuple[Callable[[str], str], ...] = (str.strip, _folded, _bare)  # The strictest first.


class Wanted:
    """`name:2` is only a name, `position:2` only a position, and `2` may be either."""

    def __init__(self, text: str) -> None:
        prefix, _, rest = text.partition(":")
        said = prefix if prefix in ("name", "position") and rest.isdecimal() else None
        self.text = rest if said else text
        self.name = None if said == "position" else self.text
        number = said != "name" and re.fullmatch("[0-9]{1,9}", self.text)
        self.position = int(self.text) if number else None

    def among(self, names: Sequence[str], fold: Callable[[str], str]) -> list[int]:
        if self.name is None or (self.text.isdecimal() and fold is not str.strip):
            return []
        key = fold(self.name)
        return [index for index, name in enumerate(names) if key and fold(name) == key]

    def find(self, names: Sequence[str], width: int, account: Account) -> int | None:
        """Its index among `width` columns, which have `names` or none."""
        named = next(filter(None, (self.among(names, fold) for fold in FOLDS)), [])
        if not named and self.name and self.position is None:
            named = [i for i, name in enumerate(names) if _leaf(name) == _folded(self.name)]
        placed = self.position - 1 if self.position and self.position <= width else None
        if placed is None and len(named) > 1:
            both = " and ".join(str(i + 1) if width else repr(names[i]) for i in named)
            advice = "a number" if width else "the whole name"
            raise InputError(
                f"columns {both} are both {self.text!r}; give {option('column')} {advice}"
            )
        if placed is None or not named or named == [placed]:
            return named[0] if named else placed
        # Whoever sees pandas' headings 0, 1, 2 means them.
        chosen = named[0] if "0" in names[:2] and len(named) == 1 else placed
        account.warnings.append(
            f"{self.text} is both a name and a position. It was taken for column {chosen + 1} "
            f"from the left, named {names[chosen]!r}. Say which with "
            f"{option('column', f'name:{self.text}')} or "
            f"{option('column', f'position:{self.text}')}."
        )
        return chosen
