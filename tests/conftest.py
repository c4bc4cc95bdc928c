import os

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


@pytest.fixture(scope="session")
def corpus():
    """Maps a name such as calgary/book1 to its path. Absence skips, or fails in CI."""

    def find(name):
        try:
            return locate(name)
        except FileNotFoundError as absence:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(absence))

    return find
