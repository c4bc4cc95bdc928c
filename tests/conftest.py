import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
        path = Path(os.environ.get("CODEC_CORPORA", "corpora")) / name
        if not path.exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"corpus {name} is absent")
        return path

    return find
