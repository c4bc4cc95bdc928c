"""From inputs to a decision, and what is learned from it."""

from collections import defaultdict
from functools import cache

import numpy as np

from tests.reference.ultra.reals import F, clamp, descend, dot, fading, inverse_root, squash, zeros

# Where each group of inputs starts.
STATES, RESIDUALS, NODES, VOTES, MATCHES, NETWORK, CONSTANT, BASE = (
    0,
    48,
    96,
    144,
    192,
    204,
    205,
    206,
)
INPUTS, HIDDEN = 208, 128


@cache
def first_readouts():
    noise, draws = 1, []
    for _ in range(256 * HIDDEN):
        noise = (noise * 1664525 + 1013904223) % 2**32
        draws.append(noise // 2**24 - 128)
    return np.array(draws, F).reshape(256, HIDDEN) * F(0.0012)


class Bank:
    """What one kind learns for itself."""

    def __init__(self):
        self.base, self.finals = zeros(2, INPUTS), defaultdict(lambda: zeros(2, 16))
        self.base[0] = [0.02] * 48 + [0.005] * (INPUTS - 48)
        self.moments, self.squared_errors = zeros(INPUTS), F(0)
        self.readouts, self.readout_squares = first_readouts().copy(), zeros(256)
        self.cells = {}
        self.tallies = defaultdict(lambda: zeros(2))


class Network:
    def __init__(self, size):
        self.size = size
        self.embeddings, self.squares = defaultdict(lambda: zeros(HIDDEN)), defaultdict(F)

    def wake(self, hashes):
        self.clues = [(hashed >> 32) % self.size for hashed in hashes]
        total = zeros(HIDDEN) + F(0.1)
        for clue in self.clues:
            total += self.embeddings[clue]
        self.hidden, self.blame = clamp(total - F(8), 8) + F(8), zeros(HIDDEN)

    def logit(self, bank, node):
        return clamp(dot(self.hidden, bank.readouts[node]), 12)

    def train_readout(self, bank, node, error, rate):
        self.blame += bank.readouts[node] * error
        bank.readout_squares[node] += error * error
        bank.readouts[node] += self.hidden * (
            error * (F(rate) * fading(bank.readout_squares[node]))
        )

    def train_embeddings(self, rate):
        blame = clamp(self.blame, 4) * (self.hidden > 0)
        if (squares := dot(blame, blame)) > 0:
            for clue in self.clues:
                self.squares[clue] += squares
                self.embeddings[clue] += blame * (F(rate) * fading(self.squares[clue]))


def shared(own, joint, share):
    return own + (joint - own) * F(share)


class Mixer:
    def __init__(self, rows, curves):
        self.row_count, self.curve_count = rows, curves
        self.rows, self.row_squares = defaultdict(lambda: zeros(INPUTS)), defaultdict(F)
        self.curves = defaultdict(lambda: zeros(16))

    def width_of_one(self, bank, inputs, known, selectors, stages, seen):
        self.inputs = inputs
        logit = clamp(dot(bank.base[0], inputs), 14)
        self.is_easy = logit * logit > 49
        if not self.is_easy:
            logit = self.corrected(bank, logit, known, selectors, seen)
        self.chance = squash(logit)
        if not self.is_easy:
            logit = self.bent(logit, stages)
        self.favourite, confidence = bool(logit > 0), abs(logit)
        doubt = self.doubt = squash(-confidence)
        self.tally = bank.tallies[int(confidence), seen.m1]
        if confidence >= 5:
            doubt = doubt * ((self.tally[0] + F(1)) / (self.tally[1] + F(1)))
        width = 1 + int(min(doubt, F(0.5)) * F(2**24 - 2))
        return 2**24 - width if self.favourite else width

    def corrected(self, bank, base, known, selectors, seen):
        self.centred = self.inputs.copy()
        self.centred[STATES:][known] -= base
        self.centred[NODES:][known] -= base * F(0.4)
        self.centred[BASE] = base
        self.chosen = [(hashed >> 32) % self.row_count for hashed in selectors]
        corrections = dot(np.array([self.rows[row] for row in self.chosen]), self.centred)
        self.logits = clamp(np.append(base + corrections, base), 14)
        mean = sum(self.logits[:14], F(0)) / F(14)
        self.opinions = np.append(self.logits - mean, mean * F(0.2))
        self.finals = [bank.finals[key] for key in (seen.node, ("found", seen.found), "common")]
        return clamp(sum((dot(row[0], self.opinions) for row in self.finals), mean), 14)

    def bent(self, logit, stages):
        place = (clamp(logit, 11.9) + F(12)) * F(0.625)
        self.knot, self.share = int(place), place - F(int(place))
        self.bends = [self.curves[(hashed >> 32) % self.curve_count] for hashed in stages]
        below, above = sum(curve[self.knot : self.knot + 2] for curve in self.bends)
        return clamp(logit + (below * (F(1) - self.share) + above * self.share), 14)

    def learn_curves(self, bit, rate):
        """Returns the error of the whole model."""
        missed = bit != self.favourite
        self.tally += np.array([missed, self.doubt], F)
        if self.tally[0] > 64:
            self.tally *= F(0.5)
        size = F(1) - self.doubt if missed else self.doubt
        error = size if bit else -size
        for curve in [] if self.is_easy else self.bends:
            curve[self.knot] += error * F(rate) * (F(1) - self.share)
            curve[self.knot + 1] += error * F(rate) * self.share
        return error

    def learn_weights(self, bank, bit, rates):
        """Returns the mixers' error if they have learned from it."""
        error = F(bit) - self.chance
        if error * error <= F(rates["tolerance"]):
            return None
        if self.is_easy:
            descend(bank.base, self.inputs, error, rates["base_pace"])
            return error
        errors = shared(F(bit) - squash(self.logits), error, 0.85)
        self.learn_rows(bank, errors[:14], error * error, rates["row_pace"])
        descend(bank.base, self.inputs, errors[14], rates["base_pace"])
        for row in self.finals:
            descend(row, self.opinions, error, rates["final_pace"])
        return error

    def learn_rows(self, bank, errors, square, pace):
        bank.squared_errors = bank.squared_errors * F(0.9999) + square
        bank.moments = bank.moments * F(0.9999) + (square * self.centred * self.centred + F(1e-12))
        scale = F(1) / (bank.squared_errors + F(1))
        direction = self.centred * inverse_root(bank.moments * scale + F(0.3))
        for row, own in zip(self.chosen, errors, strict=True):
            squares = self.row_squares[row] * F(pace["retention"]) + (own * own + F(1e-12))
            self.row_squares[row] = squares
            step = own * F(pace["rate"]) * inverse_root(squares + F(pace["damping"]))
            self.rows[row] += direction * step
