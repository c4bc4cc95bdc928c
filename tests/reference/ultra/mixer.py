"""From inputs to a decision, and what is learned from it."""

from collections import defaultdict
from functools import cache

import numpy as np

from tests.reference.ultra.reals import (
    F,
    clamp,
    descend,
    dot,
    inverse_fourth_root,
    inverse_root,
    squash,
    zeros,
)

# Where each group of inputs starts.
STATES, RESIDUALS, NODES, RUNS, MATCHES, NETWORK, CONSTANT, BASE = (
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


class WeightSet:
    """What one kind learns for itself."""

    def __init__(self):
        self.base, self.finals = zeros(2, INPUTS), defaultdict(lambda: zeros(2, 16))
        self.base[0] = [0.02] * 48 + [0.005] * (INPUTS - 48)
        self.moments, self.squared_errors = zeros(INPUTS), F(0)
        self.readouts, self.readout_squares = first_readouts().copy(), zeros(256)
        self.counters = {}
        self.calibration = defaultdict(lambda: zeros(2))


class Network:
    def __init__(self, size):
        self.size = size
        self.embeddings, self.squares = defaultdict(lambda: zeros(HIDDEN)), defaultdict(F)

    def compute_hidden(self, hashes):
        self.embedded = [(hashed >> 32) % self.size for hashed in hashes]
        total = zeros(HIDDEN) + F(0.1)
        for feature in self.embedded:
            total += self.embeddings[feature]
        self.hidden, self.hidden_gradient = clamp(total - F(8), 8) + F(8), zeros(HIDDEN)

    def logit(self, weight_set, node):
        return clamp(dot(self.hidden, weight_set.readouts[node]), 12)

    def train_readout(self, weight_set, node, error, rate):
        self.hidden_gradient += weight_set.readouts[node] * error
        weight_set.readout_squares[node] += error * error
        weight_set.readouts[node] += self.hidden * (
            error * (F(rate) * inverse_fourth_root(weight_set.readout_squares[node]))
        )

    def train_embeddings(self, rate):
        hidden_gradient = clamp(self.hidden_gradient, 4) * (self.hidden > 0)
        if (squares := dot(hidden_gradient, hidden_gradient)) > 0:
            for feature in self.embedded:
                self.squares[feature] += squares
                self.embeddings[feature] += hidden_gradient * (
                    F(rate) * inverse_fourth_root(self.squares[feature])
                )


def shared(own, joint, share):
    return own + (joint - own) * F(share)


class Mixer:
    def __init__(self, rows, curves):
        self.row_count, self.curve_count = rows, curves
        self.rows, self.row_squares = defaultdict(lambda: zeros(INPUTS)), defaultdict(F)
        self.curves = defaultdict(lambda: zeros(16))

    def width_of_one(self, weight_set, inputs, known, selectors, apms, features):
        self.inputs = inputs
        logit = clamp(dot(weight_set.base[0], inputs), 14)
        self.is_easy = logit * logit > 49
        if not self.is_easy:
            logit = self.corrected(weight_set, logit, known, selectors, features)
        self.probability = squash(logit)
        if not self.is_easy:
            logit = self.apply_apms(logit, apms)
        self.likely_bit, confidence = bool(logit > 0), abs(logit)
        p_unlikely = self.p_unlikely = squash(-confidence)
        self.counts = weight_set.calibration[int(confidence), features.m1]
        if confidence >= 5:
            p_unlikely = p_unlikely * ((self.counts[0] + F(1)) / (self.counts[1] + F(1)))
        width = 1 + int(min(p_unlikely, F(0.5)) * F(2**24 - 2))
        return 2**24 - width if self.likely_bit else width

    def corrected(self, weight_set, base, known, selectors, features):
        self.centred = self.inputs.copy()
        self.centred[STATES:][known] -= base
        self.centred[NODES:][known] -= base * F(0.4)
        self.centred[BASE] = base
        self.chosen = [(hashed >> 32) % self.row_count for hashed in selectors]
        corrections = dot(np.array([self.rows[row] for row in self.chosen]), self.centred)
        self.logits = clamp(np.append(base + corrections, base), 14)
        mean = sum(self.logits[:14], F(0)) / F(14)
        self.final_inputs = np.append(self.logits - mean, mean * F(0.2))
        self.finals = [
            weight_set.finals[key] for key in (features.node, ("found", features.found), "common")
        ]
        return clamp(sum((dot(row[0], self.final_inputs) for row in self.finals), mean), 14)

    def apply_apms(self, logit, apms):
        place = (clamp(logit, 11.9) + F(12)) * F(0.625)
        self.knot, self.share = int(place), place - F(int(place))
        self.chosen_curves = [self.curves[(hashed >> 32) % self.curve_count] for hashed in apms]
        below, above = sum(curve[self.knot : self.knot + 2] for curve in self.chosen_curves)
        return clamp(logit + (below * (F(1) - self.share) + above * self.share), 14)

    def learn_curves(self, bit, rate):
        """Returns the error of the whole model."""
        missed = bit != self.likely_bit
        self.counts += np.array([missed, self.p_unlikely], F)
        if self.counts[0] > 64:
            self.counts *= F(0.5)
        size = F(1) - self.p_unlikely if missed else self.p_unlikely
        error = size if bit else -size
        for curve in [] if self.is_easy else self.chosen_curves:
            curve[self.knot] += error * F(rate) * (F(1) - self.share)
            curve[self.knot + 1] += error * F(rate) * self.share
        return error

    def learn_weights(self, weight_set, bit, rates):
        """Returns the mixers' error if they have learned from it."""
        error = F(bit) - self.probability
        if error * error <= F(rates["tolerance"]):
            return None
        if self.is_easy:
            descend(weight_set.base, self.inputs, error, rates["base_optimiser"])
            return error
        errors = shared(F(bit) - squash(self.logits), error, 0.85)
        self.learn_rows(weight_set, errors[:14], error * error, rates["row_optimiser"])
        descend(weight_set.base, self.inputs, errors[14], rates["base_optimiser"])
        for row in self.finals:
            descend(row, self.final_inputs, error, rates["final_optimiser"])
        return error

    def learn_rows(self, weight_set, errors, square, optimiser):
        weight_set.squared_errors = weight_set.squared_errors * F(0.9999) + square
        weight_set.moments = weight_set.moments * F(0.9999) + (
            square * self.centred * self.centred + F(1e-12)
        )
        scale = F(1) / (weight_set.squared_errors + F(1))
        direction = self.centred * inverse_root(weight_set.moments * scale + F(0.3))
        for row, own in zip(self.chosen, errors, strict=True):
            squares = self.row_squares[row] * F(optimiser["retention"]) + (own * own + F(1e-12))
            self.row_squares[row] = squares
            step = own * F(optimiser["rate"]) * inverse_root(squares + F(optimiser["damping"]))
            self.rows[row] += direction * step
