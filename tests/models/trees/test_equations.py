"""The kernels against the paper: its equations, its worked examples and its figure for book1."""

from math import log2

import pytest

import codec
from codec._models.contract import Shape
from tests.models.trees.equations import blend_bits, ctw_bits
from tests.models.trees.helpers import BLENDS, build, repetitive, resolve, surprisal
from tests.reference.lz78 import LZ78
from tests.reference.range_decoder import RangeDecoder

BREAKS = (40, 41, 43, 75)


@pytest.mark.parametrize("spec", BLENDS)
@pytest.mark.parametrize(("size", "depth"), [(2, 70), (5, 0), (27, 4), (256, 24), (2**24, 12)])
def test_blends_follow_equations_21_to_27(spec, size, depth):
    # With a round β, Δ often ties with a threshold, and then rounding decides.
    spec += f",depth={depth},beta={0.7391 / size:.3g}"
    symbols = repetitive(size, 500, seed=depth)
    expected = blend_bits(resolve(spec, size), size, symbols, BREAKS)
    assert surprisal(build(spec, size), symbols, BREAKS) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("size", "spec"),
    [
        (2, "ctw:depth=0"),
        (2, "ctw:depth=3"),
        (2, "ctw:depth=66"),
        (3, "ctw:depth=0"),
        (5, "ctw:depth=20"),
        (27, "ctw:depth=3,beta=0.125"),
        (70_000, "ctw:depth=2"),
    ],
)
def test_ctw_is_the_weighted_average_over_trees(size, spec):
    symbols = repetitive(size, 90, seed=3)
    expected = ctw_bits(resolve(spec, size), size, symbols, BREAKS)
    assert surprisal(build(spec, size), symbols, BREAKS) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("context", "zeros", "ones"), [([], 4, 4), ([1], 3, 1), ([0], 1, 2), ([1, 1], 1, 0)]
)
def test_counts_of_figure_6(context, zeros, ones):
    # With q near 0 the longest context has all the weight, and Eq. 21 gives its counts away.
    model = build(f"superposition:tree=full,q=0.001,beta=1,depth={len(context)}", 2)
    model.learn(bytes([1, 1, 0, 1, 0, 1, 0, 0]))
    total = zeros + ones + 2
    expected = [(zeros + 1) / total, (ones + 1) / total]
    assert list(model.predict(context)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "parse"),
    [("110101001111", "1 10 101 0 01 11"), ("1001111011000010", "1 0 01 11 10 110 00 010")],
)
def test_ziv_lempel_parse_of_section_3(text, parse):
    symbols = [int(digit) for digit in text]
    words = build("lz78", 2).encode(bytes(symbols))
    plain = LZ78({"memory": 1 << 20}, 2)
    assert plain.decode_block(RangeDecoder(words), len(symbols), b"") == symbols
    assert ["".join(map(str, phrase)) for phrase in plain.phrases[1:]] == parse.split()

    phrases = parse.split()
    pairs = sum(log2(number) + 1 for number in range(1, len(phrases) + 1))
    rest = log2(len(phrases) + 1) if len("".join(phrases)) < len(text) else 0
    assert sum(surprisal(build("lz78", 2), symbols)) == pytest.approx(pairs + rest, abs=1e-4)


@pytest.mark.parametrize(
    ("spec", "most"), [("select", 2.52), ("superposition", 2.42), ("ctw", 2.25), ("lz78", 4.2)]
)
def test_size_of_book1(corpus, spec, most):
    text = corpus("calgary/book1").read_bytes()
    assert 8 * len(codec.compress(text, model=spec)) / len(text) <= most


def test_the_papers_figure_for_book1(corpus):
    text = corpus("calgary/book1").read_bytes()
    model = resolve("select:tree=rissanen", 128, len(text))._build(Shape(128))
    assert 8 * len(model.encode(text)) / len(text) == pytest.approx(2.46, abs=0.02)
