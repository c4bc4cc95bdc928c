"""What each level spends on a sample. Frames name the level, so a released row never changes."""

from array import array
from functools import cache
from typing import NamedTuple

_MAX_FITS = 5


class Fit(NamedTuple):
    """One least-squares predictor: see FitConfig in parts/layout.pxd."""

    order: int
    memory: int
    interval: int
    ridge: int
    tile: int = 0


_SCALE_FIT = Fit(8, 12, 64, 96)


class LevelConfig(NamedTuple):
    """See Config in parts/layout.pxd."""

    fits: tuple[Fit, ...]
    densities: int
    contexts: int = 2
    halvings: int = 1
    skips: int = 0
    table_bits: int = 16
    neighbours: int = 12


@cache
def pack_config(config: LevelConfig) -> bytes:
    """As the engine's struct."""
    fits = [*config.fits, *[Fit(0, 0, 0, 0)] * (_MAX_FITS - len(config.fits)), _SCALE_FIT]
    return array(
        "i", [len(config.fits), *(n for fit in fits for n in fit), *config[1:-1]]
    ).tobytes()


_BLEND, _WIDE_BLEND = Fit(3, 10, 32, 4), Fit(6, 10, 32, 4)
# By the lowest level that takes it.
_FOR_SERIES = {
    1: LevelConfig((Fit(12, 7, 32, 2),), 0, skips=7, table_bits=12, neighbours=6),
    2: LevelConfig((Fit(28, 8, 32, 4),), 0, skips=1, table_bits=12, neighbours=6),
    3: LevelConfig((Fit(28, 8, 32, 4),), 1, halvings=0, skips=1),
    5: LevelConfig((Fit(32, 9, 48, 4),), 1, 4, halvings=0),
    7: LevelConfig((Fit(32, 14, 256, 8), Fit(16, 8, 24, 8), _BLEND), 2, 5),
    8: LevelConfig(
        (Fit(32, 14, 128, 8), Fit(28, 9, 16, 2), Fit(12, 7, 8, 2), _BLEND),
        2, 8, table_bits=18,
    ),
    9: LevelConfig(
        (Fit(60, 14, 128, 8), Fit(32, 9, 8, 2), Fit(16, 7, 2, 2), Fit(8, 5, 1, 2), _WIDE_BLEND),
        2, 8, table_bits=20,
    ),
    10: LevelConfig(
        (Fit(60, 14, 64, 8), Fit(48, 10, 8, 2), Fit(24, 8, 1, 2), Fit(12, 6, 1, 2), _WIDE_BLEND),
        2, 8, table_bits=22,
    ),
}  # fmt: skip
_FOR_ROWS = {
    1: LevelConfig((Fit(8, 9, 64, 4),), 0, skips=7, table_bits=12, neighbours=6),
    2: LevelConfig((Fit(20, 11, 128, 4),), 0, skips=3, table_bits=12, neighbours=6),
    3: LevelConfig((Fit(16, 11, 128, 4),), 1, halvings=0, skips=3),
    5: LevelConfig((Fit(24, 12, 256, 8),), 1, 4, halvings=0, skips=1),
    7: LevelConfig((Fit(24, 13, 256, 8), Fit(11, 8, 32, 32, 4), _BLEND), 1, 5, halvings=0),
    8: LevelConfig((Fit(32, 13, 256, 8), Fit(15, 8, 16, 32, 4), _BLEND), 2, 8, table_bits=18),
    9: LevelConfig(
        (Fit(48, 14, 256, 8), Fit(24, 9, 16, 32, 5), Fit(11, 7, 8, 16, 3), _WIDE_BLEND),
        2, 8, table_bits=20,
    ),
    10: LevelConfig(
        (Fit(60, 14, 128, 8), Fit(36, 10, 16, 32, 5), Fit(19, 8, 4, 32, 4), Fit(8, 6, 2, 16, 2),
         _WIDE_BLEND),
        2, 8, table_bits=22,
    ),
}  # fmt: skip


def config_for(level: int, has_rows: bool) -> LevelConfig:
    configs = _FOR_ROWS if has_rows else _FOR_SERIES
    return configs[max(lowest for lowest in configs if lowest <= level)]
