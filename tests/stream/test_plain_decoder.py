"""The package against a decoder that knows only the specification."""

import ast
import hashlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import reference
from tests.fixtures.good import BASE
from tests.reference import frames
from tests.reference.range_decoder import Damaged, Unsupported
from tests.samples.frames import EXPECTED, frame_of
from tests.stream.support import QUICK, in_blocks, noise, prose

# It is too slow for long samples, loads no trained model, and has no limit on memory.
BEYOND_IT = ("good-primed", "unsupported-memory")
SAMPLES = [
    name
    for name in EXPECTED
    if name not in BEYOND_IT and not (name.startswith("good-") and "long" in name)
]


def decoded(name):
    if "symbols" in name:
        return {"symbols": frames.decode(frame_of(name))}
    return {"sha256": hashlib.sha256(frames.decompress(frame_of(name), [BASE])).hexdigest()}


@pytest.mark.parametrize("name", SAMPLES)
def test_stored_frame(name):
    if name.startswith("good-"):
        assert decoded(name) == EXPECTED[name]
    else:
        with pytest.raises(Damaged if name.startswith("bad-") else Unsupported):
            decoded(name)


@given(
    st.lists(st.builds(prose, st.integers(0, 300)) | st.builds(noise, st.integers(0, 40))),
    st.integers(50, 900),
)
def test_fresh_frames(pieces, segment_size):
    frame = in_blocks(pieces, model=QUICK, segment_size=segment_size)
    assert frames.decompress(frame * 2) == b"".join(pieces) * 2


def test_it_imports_nothing_of_the_package():
    for path in Path(reference.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or alias.name for alias in node.names]
                assert not {name.partition(".")[0] for name in names} & {"codec", "tools"}, path
