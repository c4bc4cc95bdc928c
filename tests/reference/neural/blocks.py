"""Blocks: who codes them, and how they are laid out."""

from itertools import accumulate

from tests.reference.mix import Mix
from tests.reference.neural.tokens import Sequence, Tokens
from tests.reference.range_decoder import Damaged


def rare(decoder):
    return not decoder.bit(2**21)


def one_of(decoder, count):
    if count <= 4096:
        return decoder.uniform(count)
    high = 4096 * one_of(decoder, -(-count // 4096))
    return high + one_of(decoder, min(count - high, 4096))


def parts(decoder, total, least):
    if total > least and one_of(decoder, 2):
        part = least + one_of(decoder, total - least)
        return [part, *parts(decoder, total - part, 1)]
    return [total]


def new_mix(count):
    return Mix({"level": 9, "memory": min(16 + count // 2048, 256) * 2**20}, 256)


def planned(model, decoder, count, breaks):
    plan = bytes(one_of(decoder, 256) for _ in range(one_of(decoder, 2 ** one_of(decoder, 17))))
    return model.decode_block(decoder, count, plan, breaks)


class Neural:
    def __init__(self, network):
        self.network = network
        self.plain = self.binary = self.tokens = None

    def decode_block(self, decoder, count, plan, breaks):
        flags = plan[0] if plan else 0
        if not flags & 1:
            self.plain = self.binary = self.tokens = None
        if flags & 2:
            self.plain = self.plain or new_mix(count)
            return self.plain.decode_block(decoder, count, plan[1:], breaks)
        if rare(decoder):
            self.plain, self.binary, self.tokens = self.plain or new_mix(count), None, None
            return planned(self.plain, decoder, count, breaks)
        self.plain, self.tokens = None, self.tokens or Tokens(self.network, count)
        folds, returns, runs, streams = 0, 0, [count], [count]
        if rare(decoder):
            folds, returns, runs = one_of(decoder, 2), one_of(decoder, 2), parts(decoder, count, 0)
            streams = parts(decoder, sum(runs[::2]), 1)
        other = []
        if size := sum(runs[1::2]):
            self.binary = self.binary or new_mix(size)
            other = planned(self.binary, decoder, size, [])
        sources = iter(self.text(decoder, streams, folds, returns, breaks)), iter(other)
        return [next(sources[index % 2]) for index, run in enumerate(runs) for _ in range(run)]

    def text(self, decoder, streams, folds, returns, breaks):
        sequences = [self.tokens.latest, *(Sequence(self.network) for _ in streams[1:])]
        texts, starts = [b""] * len(streams), [0, *accumulate(streams)]
        breaks = set(breaks)
        while going := [at for at, size in enumerate(streams) if len(texts[at]) < size]:
            for at in going:
                if starts[at] + len(texts[at]) in breaks:
                    breaks.remove(starts[at] + len(texts[at]))
                    sequences[at] = Sequence(self.network)
            pieces = self.tokens.round(decoder, [sequences[at] for at in going], folds)
            for at, piece in zip(going, pieces, strict=True):
                if self.network.adds_blank and not sequences[at].opened:
                    piece = piece.removeprefix(b" ")
                sequences[at].opened = True
                texts[at] += piece.replace(b"\n", b"\r\n") if returns else piece
        if list(map(len, texts)) != streams:
            raise Damaged("a token passes the end of its stream")
        self.tokens.latest = sequences[-1]
        return b"".join(texts)
