import os
import shutil

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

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
# Hypothesis also draws the constants of whichever of our modules are loaded. That would make the
# examples depend on the folder and on which tests the process ran before, and no setting stops it.
providers.is_local_module_file = lambda _: False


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
