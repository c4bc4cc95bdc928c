"""What each level means. A header names the parts and never the level, so any row may change."""

import operator
from typing import NamedTuple

from codec._format.header import BLOCK_LENGTH
from codec._models.bwt.spec import BWT, LONGEST_PIECE
from codec._models.mix.spec import Mix
from codec._models.spec import ModelSpec
from codec._models.ultra.spec import ULTRA_BLOCK_LENGTH, Ultra
from codec._transforms.registry import Chain
from codec._transforms.repeats.transform import Repeats
from codec._transforms.words.transform import CommonWords
from codec._transforms.x86.transform import X86Calls


class Preset(NamedTuple):
    model: ModelSpec
    transforms: Chain = ()
    block_length: int = BLOCK_LENGTH
    # For a frame whose first block is brief: a short message, or a log that is flushed often.
    brief: ModelSpec | None = None

    @property
    def is_general(self) -> bool:
        """Whether its model is one of a level's, for any file. Others see every byte as it is."""
        return isinstance(self.model, _GENERAL)


DEFAULT_LEVEL = 6
PRESETS = {
    1: Preset(BWT(), (X86Calls(), CommonWords(), Repeats()), LONGEST_PIECE, brief=Mix(level=1)),
    2: Preset(Mix(level=2)),
    3: Preset(Mix(level=3)),
    4: Preset(Mix(level=4)),
    5: Preset(Mix(level=5)),
    6: Preset(Mix(level=6)),
    7: Preset(Mix(level=7)),
    8: Preset(Mix(level=8)),
    9: Preset(Mix(level=9)),
    10: Preset(Ultra(), block_length=ULTRA_BLOCK_LENGTH),
}
_GENERAL = tuple({type(preset.model) for preset in PRESETS.values()})


def checked_level(level: int) -> int:
    if operator.index(level) not in PRESETS:
        span = f"{min(PRESETS)} to {max(PRESETS)}"
        raise ValueError(f"level must be a whole number from {span}, not {level!r}")
    return operator.index(level)
