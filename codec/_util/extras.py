"""Optional libraries. A feature whose library is missing names the extra that installs it."""

from collections.abc import Iterator
from contextlib import contextmanager


class MissingExtraError(ModuleNotFoundError):
    """The message says what to install, and is fit to show to a user as it is."""


@contextmanager
def needs_extra(extra: str, feature: str) -> Iterator[None]:
    """Wraps the imports of a feature: `with needs_extra("plot", "plotting"): import matplotlib`."""
    try:
        yield
    except ModuleNotFoundError as error:
        library = (error.name or "a library").partition(".")[0]
        raise MissingExtraError(
            f"{feature} needs {library}, which the extra '{extra}' installs: "
            f'in a clone of context-codec, run pip install ".[{extra}]"',
            name=error.name,
        ) from None
