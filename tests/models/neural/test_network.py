"""The integer network, against floating point and against the plain version of its format."""

import random

import numpy as np
import pytest

from codec._builds.dispatch import available_instruction_sets
from codec._language.conversion.families import UNITS
from codec._models.neural.transformer import BATCH, Context, Feed, Transformer
from tests.models.neural.floating import log_chances
from tests.models.neural.tiny import CONFIGS, tokenizer
from tests.reference.neural.network import Network, Reader, masses, project

each_network = pytest.mark.parametrize("name", CONFIGS)


def their_tokens(name):
    """A window of tokens that are neither fallbacks nor padding."""
    listed = tokenizer(name.endswith("pieces"))["model"]["vocab"]
    numbers = [number for token, number in listed.items() if not token.startswith("<0x")]
    return [0, *random.Random(0).choices(numbers, k=63)], numbers


def logits_after(backend, tokens, size=BATCH, instruction_set=None):
    network = Transformer(backend.weights, instruction_set)
    context, rows = Context(network.shape), []
    while tokens:
        count = min(size, network.room(context))
        rows.extend(network.logits(network.forward([Feed(context, tokens[:count])])))
        tokens = tokens[count:]
    return np.array(rows)


@each_network
def test_it_is_close_to_floating_point(converted, name):
    tiny, (tokens, compared) = converted(name), their_tokens(name)
    numbers = np.array(tiny.model._backend.vocabulary.numbers)
    ours = logits_after(tiny.model._backend, numbers[tokens].tolist())[:, numbers[compared]] / UNITS
    theirs = log_chances(tiny.config, tiny.weights, tokens)[:, compared]
    assert theirs.std(1).min() > 0.7
    assert (ours - theirs).std(1).max() < 0.04


@each_network
def test_the_floating_point_reference_is_that_of_transformers(converted, name):
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    tiny, (tokens, _) = converted(name), their_tokens(name)
    theirs = transformers.AutoModelForCausalLM.from_pretrained(tiny.folder).eval()
    with torch.no_grad():
        expected = theirs(torch.tensor([tokens])).logits[0].log_softmax(-1).numpy()
    assert log_chances(tiny.config, tiny.weights, tokens) == pytest.approx(expected, abs=1e-4)


@each_network
def test_every_build_and_batch_gives_the_bits_of_the_plain_version(converted, name):
    backend = converted(name).model._backend
    tokens = random.Random(1).choices(range(backend.weights.architecture.tokens), k=80)
    plain = Network(*map(bytes, backend.contents()))
    reader = Reader(plain)
    expected = np.array([project(reader.read(token), plain.output) for token in tokens])
    for instruction_set in available_instruction_sets():
        for size in (1, 15, BATCH):
            assert (logits_after(backend, tokens, size, instruction_set) == expected).all()
        edges = Transformer(backend.weights, instruction_set).edges(expected[-1].copy())
        assert (np.diff(edges) == masses(expected[-1])).all()


@pytest.mark.parametrize("instruction_set", available_instruction_sets())
def test_the_largest_sums_do_not_overflow(model, instruction_set):
    backend, width = model._backend, 4096
    wide = backend.weights._replace(
        architecture=backend.weights.architecture._replace(hidden=width)
    )
    ones = np.ones(width, np.float32)
    panels = np.full((1, width // 2, 32, 2), -128, np.int8)
    matrix = wide.output._make([panels, ones, ones[:32], 0 * ones[:32]])
    found = Transformer(wide, instruction_set).product(ones[None], matrix)
    assert found == pytest.approx(-128 * width)
