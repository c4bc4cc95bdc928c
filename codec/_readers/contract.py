"""What a reader of a format is: one of two kinds, each told by a file's first bytes and name."""

import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from codec._readers.columns import Column
from codec._readers.content import FileContent
from codec._readers.options import Account, ReadOptions
from codec._util.errors import CodecError, InputError


class Reader(ABC):
    name: str  # In the account: "read as NAME".
    what: str  # In messages: "it is WHAT".

    @abstractmethod
    def recognises(self, head: bytes, name: str) -> bool:
        """Must be quick, and import nothing: every reader is asked about every file."""


class ColumnReader(Reader):
    """A binary format that holds columns, variables or channels."""

    @abstractmethod
    def columns(
        self,
        content: FileContent,
        wanted: Sequence[str | None],
        options: ReadOptions,
        account: Account,
    ) -> list[Column]:
        """The `wanted` columns. None means the only one; if there are several, they are listed.

        If none are wanted, it gives them all, each with its `name`.
        """


class RecordReader(Reader):
    """A text format that holds named sequences of bases or amino acids."""

    @abstractmethod
    def parts(self, texts: Iterator[str], account: Account) -> Iterator[tuple[str | None, str]]:
        """Residues, with the name of the record that they start, or None if they continue one."""


def has_suffix(name: str, suffixes: str) -> bool:
    """Whether `name` ends in one of the blank-separated `suffixes`, but for those of wrappers."""
    choice = suffixes.replace(" ", "|")
    return bool(re.search(rf"\.({choice})(\.(gz|bgz|bz2|xz|sgc))*$", name, re.I))


@contextmanager
def blaming_the_file(what: str) -> Iterator[None]:
    """Libraries fail on a damaged file with errors of every type. Makes them one."""
    try:
        yield
    except (CodecError, ImportError):
        raise
    except MemoryError:
        raise InputError(f"it is {what} that asks for more memory than there is") from None
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"it is {what}, but damaged or of an unknown kind: {cause}") from None


@contextmanager
def noting_warnings(account: Account) -> Iterator[None]:
    """Moves what a library warns of into the account."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for of_code in DeprecationWarning, FutureWarning, ImportWarning, ResourceWarning:
            warnings.simplefilter("ignore", of_code)
        yield
    account.warnings += dict.fromkeys(" ".join(str(each.message).split()) for each in caught)
