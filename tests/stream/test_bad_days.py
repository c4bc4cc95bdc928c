"""Any mix of frames, parity, flushes, cuts, zeroed pages, shifts and appends to one file."""

import io
import random
import re
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import codec
from codec import streams
from codec._format.reader import is_padding
from tests.stream.support import QUICK

MODEL = "mix:level=1,memory=1M"
PAGE = 512
# Each line names itself, so that what comes out can be traced to what went in.
LINE = re.compile(rb"<(\d+)>")
# A compressed file as content. Its own content must never come out.
INNER = codec.compress(b"a file inside" * 9, model=QUICK, segment_size=60, parity=20)

LINES = st.lists(
    st.tuples(st.sampled_from(["text", "noise", "inner"]), st.integers(0, 900)),
    min_size=1,
    max_size=14,
)
STYLES = st.fixed_dictionaries(
    {
        "model": st.sampled_from([MODEL, QUICK]),
        "parity": st.sampled_from([None, None, 5, 30]),
        "segment_size": st.sampled_from([None, 1500]),
        "long": st.booleans(),
    }
)
PLACES = st.floats(0, 1) | st.floats(0.9, 1)


class BadDays(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "log.sgc")
        self.path.touch()
        self.lines = []  # All that went in.
        self.owed = []  # The numbers of those whose loss nobody has been told of.
        self.told = False  # Of a loss, by a writer that then mended the file.

    def teardown(self):
        self.folder.cleanup()

    @property
    def data(self):
        return self.path.read_bytes()

    def new_lines(self, kinds):
        first = len(self.lines)
        for number, (kind, size) in enumerate(kinds, first):
            noise = random.Random(number).randbytes(size).replace(b"<", b"").replace(b"\0", b"")
            body = {"text": b"all is well " * (size // 40), "noise": noise, "inner": noise + INNER}
            self.lines.append(b"<%d>%s\n" % (number, body[kind]))
        self.owed += range(first, len(self.lines))
        return self.lines[first:]

    def write(self, file, mode, lines, style, flushes):
        with codec.open(file, mode, **style) as log:
            for line in lines:
                log.write(line)
                if flushes:
                    log.flush()

    def recovered(self):
        """The bytes, and whether the exit status would be 0 with nothing said of zeros."""
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            try:
                found = streams.recover(self.path, output := io.BytesIO(), threads=1)
            except codec.CodecError:
                return b"", False
        return output.getvalue(), not found.losses and not said

    def plainly_read(self):
        with codec.open(self.path) as file, warnings.catch_warnings(action="ignore"):
            parts = []
            try:
                parts.extend(iter(file.read1, b""))
            except codec.CodecError:
                return b"".join(parts), False
        return b"".join(parts), True

    def whole_lines(self, data):
        starts = ((int(found[1]), found.start()) for found in LINE.finditer(data))
        return [n for n, at in starts if n < len(self.lines) and data.startswith(self.lines[n], at)]

    def forgive_missing(self):
        saved = self.whole_lines(self.recovered()[0])
        self.owed = [number for number in self.owed if number in saved]

    @rule(kinds=LINES, style=STYLES, flushes=st.booleans())
    def append(self, kinds, style, flushes):
        before, (read, _) = self.whole_lines(self.recovered()[0]), self.plainly_read()
        lines = self.new_lines(kinds)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            self.write(self.path, "ab", lines, style, flushes)
        self.check_added(before, lines)
        assert self.plainly_read()[0].startswith(read)
        if said:
            self.told = True
            self.forgive_missing()

    @rule(kinds=LINES, style=STYLES, flushes=st.booleans())
    def concatenate(self, kinds, style, flushes):
        before, lines = self.whole_lines(self.recovered()[0]), self.new_lines(kinds)
        self.write(frame := io.BytesIO(), "wb", lines, style, flushes)
        self.path.write_bytes(self.data + frame.getvalue())
        self.check_added(before, lines)

    def check_added(self, before, lines):
        saved = self.recovered()[0]
        assert set(before) <= set(self.whole_lines(saved))
        assert saved.endswith(b"".join(lines))

    @precondition(lambda self: self.data)
    @rule(place=PLACES)
    def cut(self, place):
        """Also a writer's death. No reader can miss whole frames that are cut off."""
        data = self.data[: int(place * len(self.data))]
        self.path.write_bytes(data)
        self.forgive_if_seamless(len(data))

    @precondition(lambda self: self.data)
    @rule(place=PLACES, zeros=st.integers(1, 3000))
    def power_cut(self, place, zeros):
        kept = int(place * len(self.data)) // PAGE * PAGE
        self.path.write_bytes(self.data[:kept] + bytes(zeros))
        self.forgive_if_seamless(kept)

    @precondition(lambda self: self.data)
    @rule(place=PLACES, pages=st.integers(1, 3))
    def zero_pages(self, place, pages):
        data = bytearray(self.data)
        start = int(place * (len(data) - 1)) // PAGE * PAGE
        stop = min(start + pages * PAGE, len(data))
        data[start:stop] = bytes(stop - start)
        self.path.write_bytes(data)

    @precondition(lambda self: self.data)
    @rule(place=PLACES, lost=st.integers(0, 9), stray=st.binary(max_size=9))
    def shift(self, place, lost, stray):
        data, at = self.data, int(place * len(self.data))
        self.path.write_bytes(data[:at] + stray + data[at + lost :])

    def forgive_if_seamless(self, size):
        """A cut after a frame or a flush, or inside parity, takes later ones without a trace."""
        probe = self.data[:size]
        inside_parity = b"\x07\xa7GM" in probe[-PAGE - 1100 :]
        with warnings.catch_warnings(action="ignore"), suppress(codec.CodecError):
            seamless = False
            found = streams.recover(io.BytesIO(probe + codec.compress(b"")), io.BytesIO())
            seamless = not found.losses
        if inside_parity or (seamless and is_padding(size, len(self.data))):
            self.told = True
            self.forgive_missing()

    @invariant()
    def only_what_went_in_comes_out(self):
        saved, well = self.recovered()
        numbers = self.whole_lines(saved)
        assert numbers == sorted(set(numbers))
        everything = b"".join(self.lines)
        # Losses of unknown size leave no gap, so pieces are checked from name to name.
        for piece in re.split(rb"\0+|(?=<\d+>)", saved):
            assert piece in everything or self.is_spliced(piece, everything)
        if well:
            assert self.told or saved == b"".join(self.lines[number] for number in numbers)
            assert set(self.owed) <= set(numbers)

    @staticmethod
    def is_spliced(piece, everything):
        """Whether it is the start of one line and the end of another."""
        agreed = max(n for n in range(len(piece)) if piece[:n] in everything)
        return piece[agreed:] in everything


BadDays.TestCase.settings = settings(max_examples=60, stateful_step_count=10)
TestBadDays = BadDays.TestCase
