"""What one configuration learns of how far its first match can be trusted."""

from collections import defaultdict
from dataclasses import dataclass

from tests.reference.mix.config import ROOTS, U64


@dataclass
class MissRate:
    probability: int = 2**29
    count: int = 0


@dataclass
class Streak:
    wins: int = 0
    has_failed: bool = False


@dataclass
class Prediction:
    byte: int
    streak: Streak
    miss_rate: MissRate
    is_confident: bool

    @property
    def failure_width(self):
        return self.miss_rate.probability >> 6 | 1

    def update(self, byte):
        miss_rate, streak = self.miss_rate, self.streak
        miss_rate.count = min(miss_rate.count + 1, 8191)
        if byte == self.byte:
            miss_rate.probability -= miss_rate.probability // (miss_rate.count + 1)
            streak.wins = min(streak.wins + 1, 127)
        else:
            miss_rate.probability += (2**30 - 1 - miss_rate.probability) // (miss_rate.count + 1)
            streak.wins, streak.has_failed = 0, True


class BypassStats:
    def __init__(self):
        self.streaks, self.miss_rates = defaultdict(Streak), defaultdict(MissRate)

    def prediction(self, past, config):
        """None if there is no prediction."""
        match = past.matches[0]
        if not (config.bypass_limit and match.length >= config.bypass_length and match.pointer):
            return None
        key = 256 * (past.features["recent"] % 2**32) + match.expected
        streak = self.streaks[key * ROOTS[0] % U64 >> 48]
        size = sum(streak.wins >= edge for edge in (1, 2, 4, 8, 16, 48, 127))
        reach = sum(match.length >= edge for edge in (4, 16, 64))
        miss_rate = self.miss_rates[size, streak.has_failed, reach, match.misses > 0]
        return Prediction(
            match.expected, streak, miss_rate, miss_rate.probability < config.bypass_limit
        )
