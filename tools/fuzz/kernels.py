"""Any words, plans and symbols straight into each model, with settings from all over its range."""

import random
from array import array
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from codec._models.contract import Shape
from codec._models.registry import SPECS
from codec._models.spec import Choice, ModelSpec, Real, Whole
from codec._stream.choices.presets import PRESETS
from codec._util.errors import CodecError

if TYPE_CHECKING:
    from codec._models.block_model import BlockModel

ALPHABETS = (256, 1, 2, 3, 16, 17, 27, 255, 257, 4097, 70_000, 1 << 24)
PREAMBLE = 6


def check(data: bytes) -> None:
    """The preamble: model, alphabet, two bytes of chance, size of the plan, and what to do."""
    if len(data) <= PREAMBLE:
        return
    rng = random.Random(data[2:4])
    size = ALPHABETS[data[1] % len(ALPHABETS)]
    spec = _any_spec(SPECS[data[0] % len(SPECS)], rng)._resolve(size, None)
    plan, body = data[PREAMBLE:][: data[4]], data[PREAMBLE:][data[4] :]
    # Now and then a block is long enough to fill the model's memory.
    count = 30_000 if data[5] >= 254 else min(2 * len(body) + 1, 1500)
    _try_level_1(body, count, rng)
    breaks = rng.sample(range(count), min(count, rng.choice((0, 0, 3))))
    if data[5] % 2:
        _round_trip(spec, size, _stretch(body or b"\0", count, size, rng), breaks)
    else:
        _decode_noise(spec._build(Shape(size)), body[: len(body) // 4 * 4], count, plan, breaks)


def _try_level_1(body: bytes, count: int, rng: random.Random) -> None:
    """Its parts take bytes alone, so they stand outside SPECS."""
    text = body * rng.choice((1, 20))
    for transform in PRESETS[1].transforms:
        if transform.inverse(transform.forward(text, 0), 0, len(text)) != text:
            raise AssertionError(f"{transform.name} gave other bytes back")
        with suppress(CodecError):
            transform.inverse(body, 0, count)
    sorter = PRESETS[1].model._resolve(256, count)._build(Shape())
    _decode_noise(sorter, body[: len(body) // 4 * 4], count, b"", [])


def _any_spec(kind: type[ModelSpec], rng: random.Random) -> ModelSpec:
    settings: dict[str, Any] = {"memory": rng.choice(("1M", "1M", "3M"))}
    for name, values in kind._keys().items():
        values = getattr(values, "numbers", values)
        if isinstance(values, Choice):
            settings[name] = rng.choice(values.names)
        elif isinstance(values, Whole | Real) and rng.random() < 0.7:
            small = min(values.high, values.low + rng.randrange(9))
            settings[name] = rng.choice((values.low, values.high, small, small))
    return kind(**settings)


def _stretch(body: bytes, count: int, size: int, rng: random.Random) -> list[int]:
    """`body` as `count` symbols, renamed at some repeats so that the model keeps growing."""
    symbols: list[int] = []
    factor = 1
    while len(symbols) < count:
        symbols += (byte * factor % size for byte in body)
        factor = rng.choice((factor, rng.randrange(1, size + 1)))
    return symbols[:count]


def _decode_noise(
    model: "BlockModel", words: bytes, count: int, plan: bytes, breaks: list[int]
) -> None:
    with suppress(CodecError):
        for block_plan in (plan, b""):
            decoded = model.decode(words, count, block_plan, breaks=breaks)
            if max(array("B" if model.itemsize == 1 else "I", decoded)) >= model.alphabet_size:
                raise AssertionError("a decoded symbol is outside the alphabet")
            model.learn(decoded, plan)


def _round_trip(spec: ModelSpec, size: int, symbols: list[int], breaks: list[int]) -> None:
    encoder, decoder = spec._build(Shape(size)), spec._build(Shape(size))
    block = array("B" if encoder.itemsize == 1 else "I", symbols).tobytes()
    plan = encoder.plan(block)
    encoder.encode(block, plan, breaks=breaks)
    decoder.learn(block, plan, breaks=breaks)
    plan = encoder.plan(block)
    if decoder.decode(encoder.encode(block, plan), len(symbols), plan) != block:
        raise AssertionError(f"{spec} gave other symbols back")
