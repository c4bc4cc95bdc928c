"""What is known of the past: the history, the matches and the features."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass

from tests.reference.mix.config import ROOTS, U64
from tests.reference.mix.scanners import Scanners, packed


@dataclass
class Match:
    hash: int = 0
    pointer: int = 0
    length: int = 0
    misses: int = 0
    expected: int = 0
    confidence: int = 0

    @property
    def key(self):
        return (self.hash ^ self.hash >> 29) * ROOTS[1] % U64


class Past:
    def __init__(self, history_size, candidate_count, follower_count):
        self.history_size = history_size
        self.candidate_count, self.follower_count = candidate_count, follower_count
        self.history, self.followers = defaultdict(int), defaultdict(int)
        self.candidates = defaultdict(lambda: (0, 0, 0))
        self.position = 0
        self.forget()

    def forget(self):
        self.features = defaultdict(int)
        self.matches = [Match() for _ in range(4)]
        self.scanners = Scanners(self)
        self.bases = []

    def ahead(self, distance):
        """A copy, `distance` bytes further on, that shares the tables."""
        tables = self.history, self.followers, self.candidates
        copy = deepcopy(self, {id(table): table for table in tables})
        copy.position = (copy.position + distance) % 2**32
        copy.features["position"] += distance
        return copy

    def byte_at(self, position):
        return self.history[position % self.history_size]

    def follower_places(self):
        features = self.features
        keys = [features["recent"] % 256**order for order in (1, 2, 3)]
        keys.append(features["word"] or features["word1"] + 1)
        spread = [(8 * key + order) * ROOTS[2] % U64 for order, key in enumerate(keys, 1)]
        return [(each >> 40) % self.follower_count for each in spread]

    def place_of(self, match):
        return (match.key >> 32) % self.candidate_count

    def file(self, byte, config):
        for match in self.matches[: len(config.shifts)]:
            place = self.place_of(match)
            self.candidates[place] = self.position, match.key >> 8 & 0xFFFFFF, byte
        if "followers" in config.scanners:
            for place in self.follower_places():
                self.followers[place] = (256 * self.followers[place] + byte) % 2**32

    def append(self, byte, config, parameter, is_bypassed):
        features = self.features
        self.history[self.position % self.history_size] = byte
        if not is_bypassed:
            self.file(byte, config)
        self.position = (self.position + 1) % 2**32
        features["position"] += 1
        features["older"] = (256 * features["older"] + (features["recent"] >> 56)) % U64
        features["recent"] = (256 * features["recent"] + byte) % U64
        pairs = zip(self.matches, config.shifts, strict=False)
        features["expected"] = packed(*(self.follow(*pair, byte) for pair in pairs), bits=16)
        self.scanners.scan(byte, config, parameter)
        if "followers" in config.scanners:
            names = ("followers1", "followers2", "followers3", "word_follower")
            for name, place in zip(names, self.follower_places(), strict=True):
                features[name] = self.followers[place]

    def look_up_candidates(self, config):
        pairs = zip(self.matches, config.shifts, strict=False)
        self.features["matches"] = packed(
            *(self.look_up_matches(*pair, config) for pair in pairs), bits=16
        )

    def follow(self, match, shift, byte):
        match.hash = (match.hash * (ROOTS[0] << shift) + byte + 1) % U64
        match.length = match.length + (match.length < 255) if match.expected == byte else 0
        match.misses = (match.misses + (match.expected != byte)) % 2**32
        if not match.pointer or match.misses > 8:
            match.pointer = match.expected = 0
            return 0
        match.pointer = (match.pointer + 1) % 2**32
        match.expected = self.byte_at(match.pointer)
        return packed(match.expected, 1 + (match.length > 0) + (match.length > 15))

    def look_up_matches(self, match, shift, config):
        position, check, byte = self.candidates[self.place_of(match)]
        offered = position != 0 and check == match.key >> 8 & 0xFFFFFF
        offered &= not config.separate or self.features["position"] * shift >= 64
        agreement = 0 if not offered else 2 if byte == match.expected else 1
        if offered and (not match.pointer or (match.misses and match.length * shift < 64)):
            match.pointer, match.expected, match.length, match.misses = position, byte, 0, 0
        size = min((match.length % 256).bit_length(), 7)
        match.confidence = 1 + size + 8 * (match.misses > 0) + 16 * agreement
        match.confidence *= match.pointer != 0
        return packed(match.expected, match.confidence)
