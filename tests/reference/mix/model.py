"""Blocks, runs and symbols."""

from collections import defaultdict, deque

from tests.reference.mix.bypass import BypassStats
from tests.reference.mix.config import KINDS, Binarisation, Config, read_plan
from tests.reference.mix.mixer import Memory, Mixer
from tests.reference.mix.past import Past
from tests.reference.mix.stream import Stream
from tests.reference.mix.tied import TiedMixer
from tests.reference.range_decoder import Damaged


def with_calls(data, origin, absolute):
    """`data` with the targets of its x86 calls made absolute, or relative again."""

    def moved(operand, distance):
        value = int.from_bytes(operand, "little", signed=True)
        if operand[3] in (0, 255):
            value = (value + distance + 2**24) % 2**25 - 2**24
        return value.to_bytes(4, "little", signed=True)

    def turned(operand):
        return operand[::-1] if {operand[0], operand[3]} & {0, 255} else operand

    data, at = bytearray(data), 0
    while at + 5 <= len(data):
        if data[at] == 0xE8:
            old = data[at + 1 : at + 5]
            new = turned(moved(old, origin + at)) if absolute else moved(turned(old), -origin - at)
            data[at + 1 : at + 5] = new
            at += 4
        at += 1
    return list(data)


class Mix:
    def __init__(self, settings, alphabet_size):
        self.level, memory, self.alphabet_size = (
            settings["level"],
            settings["memory"],
            alphabet_size,
        )
        self.width = 1 if alphabet_size <= 2**8 else 2 if alphabet_size <= 2**16 else 3
        unit = 2 ** (memory.bit_length() - 1)
        history = min(max(unit // 8, min(unit // 4, 2**23)), 2**30)
        candidates, followers = min(unit // 4, 2**26), min(unit // 32, 2**20)
        shared = min(unit // 8, 2**22)
        slots = memory - history - candidates - followers - shared
        self.past = Past(history, candidates // 8, followers // 4)
        self.memory = Memory(slots // 64, shared // 32)
        self.bypass_stats_of = defaultdict(BypassStats)

    def decode_block(self, decoder, count, plan, breaks=()):
        return self.code_block(decoder, [0] * count, plan, breaks)

    def learn_block(self, symbols, plan, breaks=()):
        self.code_block(None, list(symbols), plan, breaks)

    def code_block(self, decoder, symbols, plan, breaks):
        if plan:
            runs = list(read_plan(plan, len(symbols)))
        elif self.width > 1:
            runs = [(len(symbols), KINDS.index("SYMBOLS"), self.width, Binarisation(), 0, 2)]
        else:
            kind = "GENERAL" if self.alphabet_size == 256 else "NUMBERED"
            runs = [(len(symbols), KINDS.index(kind), 0, Binarisation(), 0, 2)]
        start = 0
        for length, number, self.parameter, self.binarisation, slice_length, streams in runs:
            self.config = Config(self.level, number)
            self.mixer = (TiedMixer if self.config.tied else Mixer)(self.memory)
            self.bypass_stats = self.bypass_stats_of[self.config.weight_set]
            run, origin = slice(start, start + length), self.past.position
            has_calls = (self.config.kind, self.alphabet_size) == ("X86", 256)
            if has_calls:
                symbols[run] = with_calls(symbols[run], origin, absolute=True)
            while slice_length and start + slice_length < run.stop:
                if breaks or self.alphabet_size != 256:
                    raise Damaged("only one sequence of bytes can be interleaved")
                stop = min(start + streams * slice_length, run.stop)
                firsts = range(start, stop, slice_length)
                self.interleave(
                    decoder, symbols, [deque(range(at, stop)[:slice_length]) for at in firsts]
                )
                start = stop
            self.code_in_order(decoder, symbols, range(start, run.stop), breaks)
            if has_calls:
                symbols[run] = with_calls(symbols[run], origin, absolute=False)
            start = run.stop
        return symbols

    def code_in_order(self, decoder, symbols, indices, breaks):
        stream = Stream(self, self.past)
        for index in indices:
            if index in breaks:
                self.past.forget()
                stream.begin_byte()
            coded = bytearray()
            for known in symbols[index].to_bytes(self.width, "big"):
                while (byte := stream.step(decoder, known)) is None:
                    pass
                stream.look_up_matches()
                coded.append(byte)
            symbols[index] = min(int.from_bytes(coded, "big"), self.alphabet_size - 1)

    def interleave(self, decoder, symbols, queues):
        streams = [Stream(self, self.past.ahead(queue[0] - queues[0][0])) for queue in queues]
        turn = 0
        while any(queues):
            stream, queue = streams[turn], queues[turn]
            if queue and (byte := stream.step(decoder, symbols[queue[0]])) is not None:
                symbols[queue.popleft()] = byte
            if not (queue and stream.is_bypassed):
                turn = (turn + 1) % len(streams)
        streams[-1].look_up_matches()
        self.past = streams[-1].past
