"""The file and the network, one token at a time."""

import math
import struct

import numpy as np

from tests.reference.fields import Fields

F = np.float32


def near(values):
    return np.rint(values).astype(np.int64)


def limit(count):
    return F(min(32767, (2**24 - 1) // count))


def quantise(values, most):
    peak = max(F(2**-20), np.abs(values).max())
    return near(values * (most / peak)), peak / most


def project(values, matrix):
    integers, before, after, biases = matrix
    inputs, step = quantise(values * before, limit(len(values)))
    return (integers @ inputs).astype(F) * step * after + biases


def masses(scores):
    below = np.minimum(near(scores).max() - near(scores), 7680)
    f = below % 256
    return (2**30 - f * (2900361 - f * (3786 - 649 * f // 256))) >> below // 256


class Network:
    def __init__(self, description, state):
        fields = Fields(description)
        self.spellings = [bytes(fields.counted()) for _ in range(fields.number())]
        self.start, self.adds_blank = fields.number(), False
        fields.take(4 * fields.number()), fields.counted(), fields.number()
        if not fields.ended():
            fields.counted()
            self.adds_blank = bool(fields.number())
        self.fields = Fields(state)
        tokens, self.window, layers, width, self.heads, self.groups, self.size, hidden, flags = (
            self.fields.number() for _ in range(9)
        )
        self.centres, self.gated, self.rotary, tied = (flags & bit for bit in (1, 2, 4, 8))
        (self.epsilon,) = struct.unpack("<d", self.fields.take(8))
        self.gate = self.reals(2049)
        self.positions = [
            self.reals(self.size if self.rotary else width) for _ in range(self.window)
        ]
        self.layers = [
            (
                self.reals(2 * width),
                self.matrix((self.heads + 2 * self.groups) * self.size, width),
                self.matrix(width, self.heads * self.size),
                self.reals(2 * width),
                self.matrix(2 * hidden if self.gated else hidden, width),
                self.matrix(width, hidden),
            )
            for _ in range(layers)
        ]
        self.last_norm, self.output = self.reals(2 * width), self.matrix(tokens, width)
        self.embeddings = self.output if tied else self.matrix(tokens, width)
        assert self.fields.ended()

    def reals(self, count):
        return np.frombuffer(self.fields.take(4 * count), "<f4")

    def matrix(self, outputs, inputs):
        stored = np.frombuffer(self.fields.take(math.ceil(outputs / 32) * 32 * inputs), np.int8)
        o, i = np.indices((outputs, inputs))
        integers = stored[((o // 32 * inputs // 2 + i // 2) * 32 + o % 32) * 2 + i % 2]
        return (
            integers.astype(np.int64),
            self.reals(inputs),
            self.reals(outputs),
            self.reals(outputs),
        )

    def norm(self, x, parameters):
        (q, step), width = quantise(x, F(32767)), len(x)
        step = float(step)
        mean = step * int(q.sum()) / width if self.centres else 0.0
        variance = step * step * int(q @ q) / width - mean * mean
        factor = 1 / math.sqrt(max(variance, 0) + self.epsilon)
        return (x - F(mean)) * F(factor) * parameters[:width] + parameters[width:]

    def activate(self, x):
        k, part = divmod(np.minimum(near(x.clip(-16, 16) * F(16384)) + 2**18, 2**19 - 1), 256)
        return x * (self.gate[k] + (self.gate[k + 1] - self.gate[k]) * (part.astype(F) / F(256)))

    def attend(self, row, past):
        parts = list(row.reshape(-1, self.size))
        for index in range(self.heads + self.groups if self.rotary else 0):
            (u, v), (cos, sin) = (
                parts[index].reshape(2, -1),
                self.positions[len(past)].reshape(2, -1),
            )
            parts[index] = np.concatenate([u * cos - v * sin, v * cos + u * sin])
        past.append([quantise(part, F(127)) for part in parts[self.heads :]])
        for head in range(self.heads):
            group = head // (self.heads // self.groups)
            keys, key_steps = map(np.array, zip(*(at[group] for at in past), strict=True))
            values, steps = map(
                np.array, zip(*(at[self.groups + group] for at in past), strict=True)
            )
            q, step = quantise(parts[head], limit(self.size))
            m = masses((keys @ q).astype(F) * step * key_steps)
            w, unit = quantise(m.astype(F) * steps, limit(len(past)))
            yield (w @ values).astype(F) * (unit / F(float(m.sum())))


class Reader:
    """One sequence."""

    def __init__(self, network):
        self.network, self.tokens, self.pasts = network, [], [[] for _ in network.layers]

    def read(self, token):
        """The state after `token`."""
        network = self.network
        if len(self.tokens) == network.window:
            kept = [self.tokens[0], *self.tokens[network.window // 2 + 1 :]]
            self.__init__(network)
            for each in kept:
                self.read(each)
        integers, before, after, _ = network.embeddings
        x = integers[token].astype(F) * after[token] * before
        if not network.rotary:
            x = x + network.positions[len(self.tokens)]
        for layer, past in zip(network.layers, self.pasts, strict=True):
            first_norm, attention, mixer, second_norm, up, down = layer
            heads = network.attend(project(network.norm(x, first_norm), attention), past)
            x = x + project(np.concatenate(list(heads)), mixer)
            y = project(network.norm(x, second_norm), up)
            half = len(y) // 2
            y = network.activate(y[:half]) * y[half:] if network.gated else network.activate(y)
            x = x + project(y, down)
        self.tokens.append(token)
        return network.norm(x, network.last_norm)
