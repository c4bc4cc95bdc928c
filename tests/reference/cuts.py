"""What is cut out of blocks, as docs/format/cuts.md gives it."""

from tests.reference.fields import Fields
from tests.reference.range_decoder import Damaged, RangeDecoder

FILTERED, COPIED = b"\xff\xff\x7e", b"\xff\xff\x7f"


def read_cuts(packed):
    """For each byte that is cut out, by its index, the distance."""
    fields, cuts, stop, distance = Fields(packed), {}, 0, 0
    while not fields.ended():
        start = stop + fields.number()
        stop, change = start + fields.number(), fields.number()
        distance += -(change + 1) // 2 if change % 2 else change // 2
        cuts |= dict.fromkeys(range(start, stop), distance)
    return cuts


def with_copies(rest, copies, literal, position):
    """`literal` holds the bytes that were no copies, by position, and gains those of `rest`."""
    places = [index for index in range(len(rest) + len(copies)) if index not in copies]
    literal |= {position + index: byte for index, byte in zip(places, rest, strict=True)}
    sources = (position + index - copies.get(index, 0) for index in range(len(rest) + len(copies)))
    return [literal.get(source, 0) for source in sources]


class IncompressibleFilter:
    """Around a plain model of one segment."""

    def __init__(self, model):
        self.model, self.literal, self.position = model, {}, 0

    def run(self, payload, length, plan, stored):
        copies, kept = {}, {}
        if plan.startswith(FILTERED):
            fields = Fields(plan[3:])
            copies, kept = read_cuts(fields.counted()), read_cuts(fields.counted())
            plan = fields.data[fields.position :]
        size = length - len(copies)
        if stored:
            rest = [byte for index, byte in enumerate(payload) if index not in copies]
            if learned := [byte for index, byte in enumerate(rest) if index not in kept]:
                self.model.learn_block(learned, plan)
        else:
            raw, coded = iter(payload[: len(kept)]), iter(())
            if size > len(kept):
                decoder = RangeDecoder(payload[len(kept) :])
                coded = iter(self.model.decode_block(decoder, size - len(kept), plan, []))
            elif len(payload) != size:
                raise Damaged("words that code nothing")
            rest = [next(raw if index in kept else coded) for index in range(size)]
        block = with_copies(rest, copies, self.literal, self.position) if copies or kept else rest
        self.position += length
        return block
