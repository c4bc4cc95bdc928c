"""Predictors as a user would write them."""

from collections import Counter, defaultdict


class Successors:
    """Counts what follows each symbol, and adds one half to each count."""

    def __init__(self, alphabet="abc"):
        self.alphabet = alphabet
        self.counts = defaultdict(Counter)
        self.last = None

    def predict(self):
        counts = self.counts[self.last]
        total = counts.total() + len(self.alphabet) / 2
        return [(counts[symbol] + 0.5) / total for symbol in self.alphabet]

    def update(self, symbol):
        self.counts[self.last][symbol] += 1
        self.last = symbol

    def forget_context(self):
        self.last = None


class Fixed:
    def __init__(self, probabilities):
        self.probabilities = probabilities

    def predict(self):
        return self.probabilities

    def update(self, symbol):
        pass
