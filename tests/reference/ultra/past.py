"""Hashes, and what is remembered of the bytes so far."""

import zlib
from collections import defaultdict
from functools import cache

U32, U64 = 2**32, 2**64
SCATTER = 0x1E3779B97F4A7C15


def combine(hashed, value):
    hashed = (hashed * 0x2C9277B5 + value + 1) * 0x5E3779B1 % U32
    return hashed ^ hashed >> 15


@cache
def parsed(item):
    return zlib.crc32(item.encode()), [*item.split("+"), "none", "none", "none"][:4]


class Values(dict):
    """Numbers by name, all 0 at first, and 32 bits wide."""

    def __missing__(self, name):
        return 0

    def __getattr__(self, name):
        return self[name]

    def __setattr__(self, name, value):
        self[name] = int(value) % U32

    def push(self, name, count, value):
        for number in range(count, 1, -1):
            self[f"{name}{number}"] = self[f"{name}{number - 1}"]
        self[f"{name}1"] = value

    def extend(self, name, count, value):
        for number in range(count, 0, -1):
            self[f"{name}{number}"] = combine(self[f"{name}{number - 1}"], value)

    def hash_of(self, item, salt):
        checksum, names = parsed(item)
        hashed = checksum * U32 + salt % U32
        for name in names:
            hashed = (hashed + self[name]) * SCATTER % U64
        return (hashed ^ hashed >> 32) * SCATTER % U64


class Ring(dict):
    """A table of `size` zeros, indexed modulo its size."""

    def __init__(self, size):
        self.size = size

    def __getitem__(self, index):
        return self.get(index % self.size, 0)

    def __setitem__(self, index, value):
        super().__setitem__(index % self.size, value)


class Past:
    """`features` holds the features, and `notes` what else the scanners keep."""

    def __init__(self, history, candidates, followers):
        self.history, self.candidates = Ring(history), Ring(candidates)
        self.followers = Ring(followers)
        self.position = 0
        self.forget()

    def forget(self):
        self.start = self.position
        self.features, self.notes = Values(), Values()
        self.matches = [Values() for _ in range(4)]
        self.links, self.recent_cells = [Values(), Values()], [0] * 32
        self.drift = 0
        self.brackets, self.tags, self.leads = {}, {}, {}
        self.seen_at, self.gaps = defaultdict(int), defaultdict(int)
        self.strand = self.opposite = 0

    @property
    def offset(self):
        return self.position - self.start

    def back(self, distance):
        return self.history[self.position - distance] if distance <= self.offset else 0
