import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tools.corpora import locate

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def absent(reason):
    """Skips the test, or fails it in CI, where everything must be present."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def program():
    """Maps the name of a program, such as zsh, to its path."""
    return lambda name: shutil.which(name) or absent(f"the program {name} is not installed")


@pytest.fixture(scope="session")
def corpus():
    """Maps a name such as calgary/book1 to its path."""

    def find(name):
        try:
            return locate(name)
        except FileNotFoundError as absence:
            absent(str(absence))

    return find
