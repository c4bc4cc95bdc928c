"""Stored models that every release must read, each with what it must predict and decode."""

import json

import codec
from tests.language.texts import prose, riddles
from tests.samples import path_of

SAMPLES = {
    "counts-chars": (None, "chars"),
    "counts-added": ("counts:effort=0", "chars"),
    "counts-recurrent": (None, "chars"),
    "counts-words": ("counts:lines=joined", "words"),
    "mix-chars": ("mix", "chars"),
    "mix-bytes": ("mix:level=1,memory=1M", "bytes"),
    "mix-letters27": ("mix:memory=1M", "letters27"),
    "ctw-shorthand": ("ctw:depth=2", "chars"),
    "ctw-checked": ("ctw:depth=2", "bytes"),
    "ctw-words": ("ctw:depth=2", "words"),
    "ctw-fasta": ("ctw:memory=1M", "fasta"),
    "select-tokens": ("select:memory=1M", "tokens"),
    "select-chars": ("select:tree=full,memory=1M", "chars"),
    "superposition-bytes": ("superposition", "bytes"),
}
CONTEXT = "The cat sat on "
MESSAGE = "A dog looked at the moon 🌙. ".encode() * 3 + b"\xff"
# messages-0.2.json holds these as that release packed them, with each of its stored models.
PACKED = [b"", b"a", b"The cat sat on the mat.", MESSAGE]


def write_sample(name):
    spec, kind = SAMPLES[name]
    model = codec.Model(spec, symbols=kind)
    model.update(codec.Sequences([prose(8), prose(4, seed=1)]))
    if name.endswith("shorthand"):  # Only a longer text gets one.
        model.update(prose(8) * 300)
    if name.endswith("recurrent"):  # The same goes for this network.
        model.update(riddles(900))
    if name.endswith("added"):  # And for counting a little text apart.
        model.update(prose(8) * 150)
        model.predict()
        model.update(codec.Sequences(["A dog looked at the moon. ", "A dog looked away."]))
    model.save(path_of("models", f"{name}.sgm"))
    expected = {"top": model.predict(CONTEXT).top(3)}
    if model._backend.kind.primes:
        expected["frame"] = codec.compress(MESSAGE, prime=model).hex()
        expected["packed"] = model.pack(MESSAGE).hex()
    (path_of("models", f"{name}.json")).write_text(json.dumps(expected) + "\n", encoding="ascii")
