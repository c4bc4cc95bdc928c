"""`lz78`, as docs/format/lz78.md gives it."""

from itertools import pairwise

from tests.reference.range_decoder import Damaged


def decode_number(decoder, count):
    if count <= 2**16:
        return decoder.uniform(count) if count > 1 else 0
    size = 2 ** ((count - 1).bit_length() - 16)
    high = decoder.uniform(-(-count // size)) * size
    return high + decode_number(decoder, min(size, count - high))


class LZ78:
    def __init__(self, settings, alphabet_size):
        self.size = alphabet_size
        self.capacity = settings["memory"] // 24
        self.phrases = [[]]

    def decode_block(self, decoder, count, plan, breaks=()):
        if plan:
            raise Damaged("this model takes no plan")
        symbols = []
        for _, stop in pairwise(sorted({0, *breaks, count})):
            while len(symbols) < stop:
                phrase = self.phrases[decode_number(decoder, len(self.phrases))]
                if len(symbols) + len(phrase) > stop:
                    raise Damaged("a phrase runs past its sequence")
                if len(symbols) + len(phrase) < stop:
                    phrase = [*phrase, decode_number(decoder, self.size)]
                    self.add(phrase)
                symbols += phrase
        return symbols

    def learn_block(self, symbols, plan):
        if plan:
            raise Damaged("this model takes no plan")
        phrase = []
        for symbol in symbols:
            if (phrase := [*phrase, symbol]) not in self.phrases:
                self.add(phrase)
                phrase = []

    def add(self, phrase):
        if len(self.phrases) == self.capacity:
            self.phrases = [[]]
        else:
            self.phrases.append(phrase)
