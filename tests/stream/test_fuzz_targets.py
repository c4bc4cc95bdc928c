"""Keeps the fuzzer's targets in step with the formats. The fuzzing itself is tools.fuzz."""

from importlib import import_module
from itertools import islice

import pytest

import codec
from tests.samples.frames import EXPECTED, frame_of
from tools.fuzz.__main__ import TARGETS
from tools.fuzz.frames import Mender
from tools.fuzz.seeds import seeds


def test_mending_leaves_valid_frames_alone():
    for name in EXPECTED:
        if name.startswith("good-"):
            assert Mender(frame_of(name)).mended == frame_of(name), name


@pytest.mark.parametrize("name", ["header-check", "head-check", "mark-checksum", "frame-checksum"])
def test_mending_gets_past_a_check(name):
    assert codec.decompress(Mender(frame_of(f"bad-{name}")).mended) in (b"hi", b"a" * 100)


@pytest.mark.parametrize("target", TARGETS)
def test_targets_accept_their_seeds(target):
    checked = [*map(import_module(f"tools.fuzz.{target}").check, islice(seeds(target), 0, 60, 5))]
    assert checked
