"""Entries, slots and nodes. A node is an estimate, a count and its bits; a residual two sums."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from tests.reference.ultra.reals import F, stretch

VARIED = 128
UNSEEN = (0, 0, 0)
EMPTY = (UNSEEN, (0, 0))  # A node and its residual.


def stepped(probability, target, count, start):
    return probability + int(F(target - probability) / (F(count) + F(start)))


def node_after(node, bit):
    probability, count, bits = node
    probability = stepped(probability if count else 32768, 65535 * bit, count, 1.25)
    return probability, min(count + 1, 255), (2 * bits + bit) % 256


@cache
def node_of_run(run, bit):
    p_unlikely = int(F(14745.6) / (F(run) + F(0.35)))
    return (65535 - p_unlikely, run, 255) if bit else (p_unlikely, run, 0)


def counter_after(counter, bit):
    probability, count = counter
    return stepped(probability, 2**22 - 129 if bit else 128, count, 3.5), min(count + 1, 1023)


def residual_after(residual, error):
    errors, variances = residual
    errors = int(F(errors) * F(0.95) + error * F(2048))
    variances = int(F(variances) * F(0.95) + abs(error) * (F(1) - abs(error)) * F(2048))
    return min(max(errors, -32000), 32000), variances


def counted(entry, bit, error):
    return node_after(entry[0], bit), residual_after(entry[1], error)


def probabilities_of(counters):
    return (np.array([probability for probability, _ in counters], F) + F(0.5)) * F(2**-22)


def first_counters(nodes):
    """The counters that nodes stand for until their states have been learned, and their logits."""
    counters = [(64 * probability + 32, 0) for probability, _, _ in nodes]
    return counters, stretch(probabilities_of(counters))


def level_of(logit):
    return min(max(int(logit * F(1.5) + F(8)), 0), 15)


def state_of(node, logit, is_run, depth):
    _, count, bits = node
    if is_run:
        length = sum(count > bound for bound in (1, 2, 3, 5, 9, 19, 60))
        return "run", min(depth, 3), length, bits
    if count < 6:
        return "young", count, bits % 2**count
    return "old", count > 12, count > 40, level_of(logit), bits % 4


def run_state_of(entry, logit, bit, depth, now):
    age = sum((now - entry.time) % 2**16 > bound for bound in (1, 6, 18, 62, 250, 1000, 4000))
    if entry.run != VARIED:
        return "run sign", age, sum(entry.run > bound for bound in (1, 2, 3, 5, 9, 19)), depth > 0
    agreement = level_of(logit) if bit else 15 - level_of(logit)
    return "varied sign", age, min(max(agreement, 5), 12), entry.error_log % 4


def error_level_of(error_log, depth):
    return error_log // 4**depth % 4


class Entry(NamedTuple):
    check: int = 0
    run: int = 0
    rank: int = 0
    time: int = 0
    error_log: int = 0

    def after(self, rank, errors, now):
        if self.run == VARIED:
            return Entry(
                self.check, VARIED, rank, now, self.error_log % 2 * 2 + (rank == self.rank)
            )
        if self.run and rank != self.rank:
            return Entry(self.check, VARIED, rank, now, 2)
        code_lengths = [
            sum(bool(abs(e) > F(bound)) for bound in (0.12, 0.42, 0.75)) for e in errors
        ]
        error_log = 0
        for depth, error_level in enumerate([*code_lengths, *[0] * 8][:8]):
            error_log += 4**depth * (
                (error_level + error_level_of(self.error_log, depth)) // 2
                if self.run
                else error_level
            )
        return Entry(self.check, min(self.run + 1, 127), rank, now, error_log)


class Counts:
    def __init__(self, buckets, slots):
        self.bucket_count, self.slot_count = buckets, slots
        self.buckets = defaultdict(lambda: [Entry()] * 8)
        self.slots = defaultdict(lambda: [0] + [EMPTY] * 7)

    def find_entry(self, hashed):
        """Its bucket, and its way there."""
        bucket = self.buckets[(hashed >> 32) * self.bucket_count >> 32]
        check, turn = hashed >> 16 & 0xFFFF | 1, hashed >> 8
        for way, entry in enumerate(bucket):
            if entry.check == check:
                return bucket, way
        way = min(range(8), key=lambda way: (bucket[way].run, (way + turn) % 8))
        bucket[way] = Entry(check)
        return bucket, way

    def slot(self, hashed, node):
        """A check, then a node and its residual at each of the places 1 to 7."""
        home = ((hashed >> 32) * self.slot_count >> 32) + node
        check = (hashed + 2 * node) % 2**32 | 1
        choices = [self.slots[home]]
        if choices[0][0]:
            choices.append(self.slots[home ^ 1])
        for slot in choices:
            if slot[0] == check:
                return slot
        slot = min(choices, key=lambda slot: slot[1][0][1])
        slot[:] = [check] + [EMPTY] * 7
        return slot

    def walk(self, hashed, tree, rank):
        for depth, node in enumerate(tree.path(rank)):
            if depth % 3 == 0:
                slot, place = self.slot(hashed, node), 1
            yield slot, place, depth, int(rank >= node)
            place = 2 * place + (rank >= node)

    def open_slots(self, hashed, tree, entry, rank, errors):
        for slot, place, depth, bit in self.walk(hashed, tree, entry.rank):
            error = F(error_level_of(entry.error_log, depth) * (2 * bit - 1)) * F(0.3)
            slot[place] = node_of_run(entry.run, bit), residual_after((0, 0), error)
        for slot, place, depth, bit in self.walk(hashed, tree, rank):
            slot[place] = counted(slot[place], bit, errors[depth])
