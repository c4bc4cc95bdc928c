"""The stored frames of tests/samples. Run as a module, it checks them all."""

import hashlib
import json

import pytest

import codec
from codec._builds.dispatch import instruction_set
from tests.fixtures.good import BASE
from tests.fixtures.symbols import outline
from tests.samples import path_of, stored

EXPECTED = {
    name: outcome
    for path in stored("frames", "expected.json")
    for name, outcome in json.loads(path.read_bytes()).items()
}


def frame_of(name):
    return (path_of("frames", f"{name}.sgc")).read_bytes()


def decoded(name):
    if "symbols" in name:
        return {"symbols": outline(codec.decode(frame_of(name)))}
    prime = codec.Model.load(path_of("frames", "primer.sgm")) if "primed" in name else None
    data = codec.decompress(frame_of(name), prime=prime, base=BASE if "based" in name else None)
    return {"sha256": hashlib.sha256(data).hexdigest()}


def check(name):
    if name.startswith("good-"):
        assert decoded(name) == EXPECTED[name], name
        return
    with pytest.raises(codec.CodecError, match=EXPECTED[name]["error"]) as caught:
        decoded(name)
    assert ("damaged" if name.startswith("unsupported-") else "unsupported") not in str(
        caught.value
    )


if __name__ == "__main__":
    for sample in EXPECTED:
        check(sample)
    print(instruction_set(), len(EXPECTED))
