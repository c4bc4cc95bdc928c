"""Seeded texts with a grammar, and models trained on them."""

import random

import codec

SPECS = ["mix:memory=2M", "ctw:memory=8M", "superposition:memory=8M", "select:memory=8M"]
ALL_SPECS = [None, *SPECS]
KINDS = ["bytes", "chars", "letters27", "words", "tokens"]

_CHOICES = [
    ["The cat", "A dog", "Her aunt", "Кошка", "小猫", "The théâtre"],
    ["sat on", "ran past", "looked at", "dreamt of"],
    ["the mat.", "a hill,", "the moon 🌙.", "them.", "the theme!\n"],
]


def prose(sentences, seed=0):
    rng = random.Random(seed)
    return "".join(" ".join(map(rng.choice, _CHOICES)) + " " for _ in range(sentences))


def riddles(lines, seed=0):
    """Each line's first word fixes its last, past more words than any count can see across."""
    rng, fillers = random.Random(seed), ["red", "old", "wet", "Odd", "шар", "小", '"big"', "7"]
    pairs = rng.choices([("Cats", "purr"), ("Dogs", "bark"), ("Cows", "low")], k=lines)
    return "".join(f"{a} {' '.join(rng.choices(fillers, k=6))} so {b}.\n" for a, b in pairs)


def trained(text, spec="mix:memory=2M", symbols="chars"):
    model = codec.Model(spec, symbols=symbols)
    model.update(text)
    return model


def symbols_of(model, text):
    return list(model._backend.kind.split(text))


def file_bytes(model):
    """All that a model holds."""
    return b"".join(model._pack())
