from functools import cache
from types import SimpleNamespace

import pytest

import codec
from codec._models.neural import layout
from codec._models.neural.model import NeuralModel
from tests.models.neural.tiny import write_checkpoint


@pytest.fixture(scope="session")
def converted(tmp_path_factory):
    """Maps a name of `tiny.CONFIGS` to its folder, config, weights and model."""

    @cache
    def convert(name):
        folder = tmp_path_factory.mktemp(name)
        config, weights = write_checkpoint(folder, name)
        model = codec.convert(folder)
        return SimpleNamespace(folder=folder, config=config, weights=weights, model=model)

    return convert


@pytest.fixture
def model(converted):
    return converted("gpt2").model


@pytest.fixture
def network_wins(monkeypatch):
    let_the_network_win(monkeypatch)


def lavish(_model, coder, *_):
    """In place of one side of a trial, which then loses."""
    for _ in range(3000):
        coder.put(0, 1)


def let_the_network_win(monkeypatch):
    """A random network seldom beats `mix`, so this makes `mix` lose. Streams become short."""
    monkeypatch.setattr(NeuralModel, "_code_plain", lavish)
    monkeypatch.setattr(layout, "SHORTEST_STREAM", 160)
