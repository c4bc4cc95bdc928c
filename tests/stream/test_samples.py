import os
import subprocess
import sys

import pytest

from codec._builds.dispatch import available_instruction_sets
from codec._models.registry import ALL_SPECS
from tests.samples import FOLDER, stored
from tests.samples.frames import EXPECTED, check


@pytest.mark.parametrize("name", EXPECTED)
def test_stored_frame(name):
    check(name)


@pytest.mark.parametrize("isa", available_instruction_sets())
def test_stored_frames_on_each_instruction_set(isa):
    done = subprocess.run(
        [sys.executable, "-m", "tests.samples.frames"],
        env={**os.environ, "CODEC_ISA": isa},
        cwd=FOLDER.parent.parent,
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == [isa, str(len(EXPECTED))], done.stderr


def test_every_model_has_samples_and_every_sample_an_outcome():
    assert {path.stem for path in stored("frames", "*.sgc")} == set(EXPECTED)
    assert {f"good-{spec.name}" for spec in ALL_SPECS} <= set(EXPECTED), (
        "run python -m tests.fixtures"
    )
