"""Valid frames, each with what it holds. The plain decoder skips those named `long`."""

import random
import struct
from collections.abc import Iterator
from typing import Any

import codec
from codec._format import records
from codec._format.blocks import store_block
from codec._format.header import BLOCK_LENGTH, Header
from codec._format.writer import FrameWriter
from codec._models.registry import ALL_SPECS, SPECS
from codec._stream.encoder import StreamEncoder, encode_whole
from codec._stream.options import Writing
from codec._stream.presets import PRESETS, Preset
from codec._transforms.shorthand import Shorthand
from codec._transforms.x86.transform import X86Calls
from tools.contents import content
from tools.samples.arrays import array_frames, ordered_symbol_frames
from tools.samples.ensemble import every_expert
from tools.samples.mix import every_recipe
from tools.samples.ultra import every_menu

_SENTENCE = "The tide came in, and the boats rose with it. Nobody on the quay said a word;\n"
_WORDS = _SENTENCE.split(" ")
_VARIANTS = {
    "select-full-printed": "select:tree=full,rule=printed,depth=5",
    "select-cumulative": "select:rule=cumulative,delta=2,n_min=2,beta=0.25",
    "superposition-full": "superposition:tree=full,q=8,depth=4",
    "ctw-shallow": "ctw:depth=2,beta=0.125",
}


def prose(length: int, seed: int = 0) -> bytes:
    rng, words, at = random.Random(seed), [], 0
    for _ in range(length):
        at = (at + 1 if rng.random() < 0.6 else rng.randrange(len(_WORDS))) % len(_WORDS)
        words.append(_WORDS[at])
    return " ".join(words).encode()[:length]


def noise(length: int) -> bytes:
    return random.Random(length).randbytes(length)


def varied(length: int) -> bytes:
    """Prose, a table, binary records and noise, so that a model shows its different ways."""
    rng, part = random.Random(1), length * 3 // 10
    rows = "".join(f"{n},{rng.choice(_WORDS[:9])},{rng.randrange(40)}.5\n" for n in range(part))
    binary = b"".join(struct.pack("<IHh", 7 * n, 513, rng.randrange(-9, 9)) for n in range(part))
    return prose(part) + rows.encode()[:part] + binary[:part] + noise(length - 3 * part)


def primer() -> codec.Model:
    model = codec.Model("mix:memory=1M", symbols="bytes")
    model.update(prose(400, 2))
    return model


def in_blocks(pieces: list[bytes], **options: Any) -> tuple[bytes, bytes]:
    compressor = codec.Compressor(**options)
    blocks = [compressor.compress(piece, compressor.FLUSH_BLOCK) for piece in pieces]
    return b"".join(blocks) + compressor.flush(), b"".join(pieces)


def byte_frames(prime: codec.Model) -> Iterator[tuple[str, bytes, bytes]]:
    text, long = prose(300), varied(20_000)
    levels = {f"mix-{level}": f"mix:level={level}" for level in range(1, 10)}
    for name, model in ({spec.name: spec.name for spec in ALL_SPECS} | levels | _VARIANTS).items():
        yield name, codec.compress(text, model=model), text
    for name, model in levels.items():
        yield f"{name}-long", codec.compress(long, model=model), long
    for spec in ALL_SPECS:
        model = f"{spec.name}:memory=1M"
        yield f"{spec.name}-blocks", *in_blocks([text[:200], noise(12), text[100:]], model=model)
        yield f"{spec.name}-long-small-memory", codec.compress(long, model=model), long
    yield from every_recipe()
    yield "ultra-long-every-menu", *every_menu()
    yield from array_frames()
    yield "primed", codec.compress(text, prime=prime), text
    yield from _shapes(text)
    yield from _backups(text)
    yield "transforms", *_transformed()
    sorted_text = prose(2500).title() * 2
    yield "level-1-transforms", _at_level_1(sorted_text), sorted_text
    repetitive = prose(30_000) * 40
    yield "level-1-long", codec.compress(repetitive, 1), repetitive


def _backups(text: bytes) -> Iterator[tuple[str, bytes, bytes]]:
    packed, small = noise(3072), "mix:level=1,memory=1M"
    pieces = [packed + text[:40], packed[700:] + b"!" + packed[:900], text[:90]]
    yield "sieved", *in_blocks(pieces, model=small)
    yield "distant-copies", *in_blocks(pieces, model=small, long=True, segment_size=3200)
    yield "lean", *in_blocks([text[at : at + 20] for at in range(0, 300, 20)], model=small)
    inner = codec.compress(noise(40), model="lz78")
    yield "masked", codec.compress(inner, model="lz78"), inner
    yield "parity", codec.compress(text, model="lz78", parity=5), text


def _at_level_1(data: bytes) -> bytes:
    """As if `data` were long."""
    return encode_whole(data, Writing(PRESETS[1]._replace(brief=None), segment_size=1 << 22))


def _transformed() -> tuple[bytes, bytes]:
    greek = "Η παλίρροια ήρθε, και οι βάρκες σηκώθηκαν μαζί της. ".encode() * 9
    preset = Preset(
        codec.models.LZ78(memory=1 << 20), (X86Calls(), Shorthand.suited_to(greek)), 1 << 21
    )
    encoder = StreamEncoder(Writing(preset, segment_size=1 << 22))
    pieces, frame = [greek, greek[:5], content("X86", 600), prose(80)], b""
    for piece in pieces:
        frame += b"".join([*encoder.write(piece), *encoder.flush()])
    return frame + b"".join(encoder.finish()), b"".join(pieces)


def _shapes(text: bytes) -> Iterator[tuple[str, bytes, bytes]]:
    yield "empty", codec.compress(b""), b""
    yield "stored", codec.compress(b"hi"), b"hi"
    yield "segments", codec.compress(text, model="lz78", segment_size=128), text
    yield "joined", codec.compress(b"hi") + codec.compress(text, model="ctw"), b"hi" + text
    zeros = bytes(BLOCK_LENGTH + 1)
    yield "long-full-block", codec.compress(zeros, model="lz78:memory=1M"), zeros
    writer = FrameWriter(Header(codec.models.LZ78(memory=1 << 20)._pack()))
    noted = writer.block(store_block(b"hi", 0))
    noted += writer.mark(records.NOTE_MARK, b"for a later release")
    yield "note", noted + writer.end_mark(), b"hi"


def symbol_frames() -> Iterator[tuple[str, bytes, Any]]:
    """Their values are ones that JSON keeps."""
    rng = random.Random(3)
    bits = [int(rng.random() < 0.2) for _ in range(200)]
    many = [*range(-40, 260), *(rng.randrange(5) for _ in range(60))]
    for spec in SPECS:
        yield f"{spec.name}-bits", codec.encode(bits, model=spec.name), bits
        yield f"{spec.name}-wide", codec.encode(many, model=spec.name), many
    yield from ordered_symbol_frames()
    yield "ensemble-every-expert", *every_expert()
    for name, symbols in {"text": "naïve 文字 " * 9, "words": _WORDS, "empty": []}.items():
        yield name, codec.encode(symbols), symbols
