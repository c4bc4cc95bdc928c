"""Made-up data of each kind that `mix` has a recipe for."""

import math
import random
import struct
from collections.abc import Callable

WORDS = ["the", "a", "of", "and", "to", "in", "It", "was", "his", "He", "that", "with", "had"]
WORDS += ["for", "as", "you", "not", "her", "be", "at", "on", "quietly"]


def prose(rng: random.Random) -> str:
    return " ".join(rng.choices(WORDS, k=11)) + rng.choice([".\n", ",\n", '?"\n\n"', " (so)\n"])


def script(rng: random.Random) -> str:
    words = ("".join(rng.choices("абвгдежИ中文🙂", k=rng.randint(1, 6))) for _ in range(8))
    return " ".join(words) + ".\n"


def utf16(rng: random.Random) -> bytes:
    return prose(rng).encode("utf-16-le")


def markup(rng: random.Random) -> str:
    name, value = rng.choices(WORDS, k=2)
    return f'<{name} id="{value}"><br/>f({value}[i], {{{name}: x}})</{name}>\n'


def log(rng: random.Random) -> str:
    extra = " ".join(rng.choices(WORDS, k=rng.randint(0, 4)))
    return f"2026-01-05 10:{rng.randint(10, 59)}:07 INFO pid={rng.randint(100, 103)} {extra}\n"


def table(rng: random.Random) -> str:
    return f'{rng.randint(0, 30)},"{rng.choice(WORDS)}, x",{rng.random():.2f},{rng.choice(WORDS)}\n'


def binary(rng: random.Random) -> bytes:
    text = " ".join(rng.choices(WORDS, k=rng.randint(1, 9))).encode()
    return struct.pack("<H", len(text)) + text + rng.randbytes(rng.randint(0, 5))


def records(rng: random.Random) -> bytes:
    return struct.pack("<4sH7sI", b"\x01REC", rng.randint(0, 999), rng.choice(WORDS).encode(), 77)


def numbers(rng: random.Random) -> bytes:
    return struct.pack(
        "<200h", *(int(9000 * math.sin(n / 32) + rng.gauss(0, 40)) for n in range(200))
    )


def x86(rng: random.Random) -> bytes:
    call = b"\xe8" + struct.pack("<i", rng.randint(-5000, 5000))
    others = ["8b45f8", "4889e5", "66c7000100", "0f8410000000", "8b04250000aa00", "f7c001000000"]
    others += ["0fb6440c08", "f6c101", "8b8000010000", "8b0500010000", "c3", "8be8"]
    return call + bytes.fromhex("".join(rng.choices(others, k=4)))


def dna(rng: random.Random) -> str:
    return "".join(rng.choices("ACGT", k=60)) + "\n"


def noise(rng: random.Random) -> bytes:
    return rng.randbytes(100)


MAKERS: dict[str, Callable[[random.Random], str | bytes]] = {
    "PROSE": prose,
    "SCRIPT": script,
    "UTF16": utf16,
    "MARKUP": markup,
    "LOG": log,
    "TABLE": table,
    "BINARY": binary,
    "RECORDS": records,
    "NUMBERS": numbers,
    "X86": x86,
    "DNA": dna,
    "NOISE": noise,
}


# The parameter that suits each kind's content here, for the kinds that take one.
PARAMETERS = {"TABLE": 44, "LOG": 32, "RECORDS": 17, "NUMBERS": 2, "SYMBOLS": 3, "NUMBERED": 32}


def content(kind: str, length: int, seed: int = 0) -> bytes:
    rng, data = random.Random(seed), bytearray()
    while len(data) < length:
        piece = MAKERS[kind](rng)
        data += piece.encode() if isinstance(piece, str) else piece
    return bytes(data[:length])
