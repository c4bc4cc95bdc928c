import numpy as np
import pytest

from tests.cli.conftest import folder, run  # noqa: F401


@pytest.fixture(scope="session")
def chain():
    """Bits that flip with probability 0.1, whose entropy rate is 0.469 bits."""
    return (np.random.default_rng(1).random(100_000) < 0.1).cumsum() % 2
