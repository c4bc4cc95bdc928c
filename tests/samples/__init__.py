"""What each release stored, in a folder named for it. Every later one must open it all.

A released folder is never touched again. `python -m tests.fixtures` adds what is missing to that of
the coming release.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
COMING_RELEASE = "0.3"


def stored(kind: str, pattern: str) -> list[Path]:
    """The samples of all releases. `kind` is frames, models or networks."""
    return sorted(FOLDER.glob(f"*/{kind}/{pattern}"))


def path_of(kind: str, name: str) -> Path:
    """Where the sample `name` lies, or where it would be added."""
    return next(iter(stored(kind, name)), FOLDER / COMING_RELEASE / kind / name)
