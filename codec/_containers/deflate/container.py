"""A piece of deflate as its content, and corrections to a model of the deflater that wrote it."""

from array import array
from typing import Any, NamedTuple

from codec._coding.range_coder import Coder, Decoder, Encoder
from codec._containers.contract import Container
from codec._containers.deflate.engine import Inflated, PieceCoder, fresh_counters
from codec._containers.deflate.reader import WINDOW
from codec._util.binary import FieldReader, counted
from codec._util.progress import ProgressCallback

_NO_WINDOW, _CARRIED_WINDOW, _GIVEN_WINDOW = range(3)
_WINDOWS_TO_REPAY = 3  # A piece gains about a third, and a window that is given is coded in full.
_FREE_CORRECTIONS = 20  # Bytes. The first ones are dear, and teach the counters.
_TRIAL_LENGTHS = (
    8 << 10,
    96 << 10,
)  # The first weeds out quickly, and the second tells chains apart.
_WORK_TO_START = 4096
# The work that trials may take, in bytes of content. Each byte that is coded earns one.
_FIRST_CREDIT = 16 << 20


class Parameters(NamedTuple):
    """Of the matcher. The defaults are zlib's, and those that a segment starts with."""

    style: int = 0
    hash_bits: int = 15
    reach: int = WINDOW - 262
    shortest: int = 3
    too_far: int = 4096
    chain: int = 128
    good: int = 8
    nice: int = 128
    lazy: int = 16
    longest_inserted: int = 258


def _greedy(chain: int, nice: int, longest_inserted: int) -> Parameters:
    return Parameters(
        too_far=WINDOW, chain=chain, nice=nice, lazy=0, longest_inserted=longest_inserted
    )


_ZLIB_LEVELS = [
    Parameters(),
    Parameters(chain=4096, good=32, nice=258, lazy=258),
    _greedy(4, 8, 4),
    _greedy(8, 16, 5),
    _greedy(32, 32, 6),
    Parameters(chain=16, good=4, nice=16, lazy=4),
    Parameters(chain=32, nice=32),
    Parameters(chain=256, lazy=32),
    Parameters(chain=1024, good=32, nice=258, lazy=128),
]
_ZLIB_NG: dict[str, int] = {"style": 1, "hash_bits": 16, "shortest": 4}
_LIBDEFLATE = Parameters(2, 16, WINDOW, 4, 8192, chain=35, nice=65, lazy=65)
_WRITERS = [
    *_ZLIB_LEVELS,
    *(level._replace(shortest=6) for level in _ZLIB_LEVELS[:2]),  # As libpng sets it.
    _greedy(4, 8, 4)._replace(**_ZLIB_NG),
    _greedy(128, 128, 258)._replace(**_ZLIB_NG),
    _LIBDEFLATE,
]
# Each step tries these changes to the best parameters so far.
_STEPS: list[list[dict[str, int]]] = [
    [{"shortest": length} for length in (3, 4, 5, 6)],
    [{"chain": 0}, {"reach": 1}],  # Only literals, and only runs.
    [{name: getattr(level, name) for name in Parameters._fields[4:]} for level in _ZLIB_LEVELS],
    [{"hash_bits": bits} for bits in (15, 16, 14)],
    [
        {"reach": reach}
        for reach in (WINDOW - 262, WINDOW, *((WINDOW >> n) - 262 for n in (1, 2, 3)))
    ],
    [{"lazy": 0, "longest_inserted": 258}, {"good": 259}, _ZLIB_NG],
    [{"too_far": distance} for distance in (4096, WINDOW)],
    [{"chain": chain} for chain in (1, 2, 6, 12, 16, 24, 100)],
]


class Deflate(Container):
    def __init__(self) -> None:
        self._parameters = Parameters()
        self._counters = fresh_counters()
        self._window = b""
        self._credit = _FIRST_CREDIT

    def split(
        self, data: bytes, context: Any, poll: ProgressCallback
    ) -> tuple[bytes, bytes] | None:
        lead, skipped, window, trail, room = context
        start = bytes([_CARRIED_WINDOW if window else _NO_WINDOW])
        piece = Inflated(lead + data + trail, skipped, window, room)
        content, encoder = piece.content, Encoder()
        if window and window != self._window:
            if len(content) < _WINDOWS_TO_REPAY * len(window):
                return None
            start = bytes([_GIVEN_WINDOW]) + counted(window)
        self._credit = min(self._credit + len(content), _FIRST_CREDIT)
        coder = PieceCoder(encoder, self._counters, poll)
        coder.code_parameters(self._estimate(piece, len(content), poll), self._parameters)
        coder.encode(piece, skipped, len(lead))
        corrections = _swapped(encoder.seal(lean=True)).rstrip(b"\0")
        if len(corrections) > len(data) // 3 + _FREE_CORRECTIONS:  # More than a model would gain.
            return None
        return (start + corrections if window or corrections else b""), content

    def join(self, fields: bytes, content: bytes, room: int, poll: ProgressCallback) -> bytes:
        reader = FieldReader(fields or bytes([_NO_WINDOW]), "block")
        start = reader.byte()
        window = reader.counted() if start == _GIVEN_WINDOW else self._window if start else b""
        if start > _GIVEN_WINDOW or len(window) > WINDOW:
            raise reader.damaged("a piece of deflate has no such window")
        words = _swapped(reader.take(reader.remaining))
        coder, text = PieceCoder(Decoder(words), self._counters, poll), window + content
        self._parameters = Parameters(*coder.code_parameters(self._parameters, self._parameters))
        data = coder.decode(text, len(window), room)
        self._counters, self._window = coder.counters, text[-WINDOW:]
        return data

    def _estimate(self, piece: Inflated, size: int, poll: ProgressCallback) -> Parameters:
        """Those of the last piece if they fit, since one writer makes many. Else the best found."""
        best = self._parameters
        if self._credit > 0:
            best = self._searched(piece, best, _TRIAL_LENGTHS[0], poll)
        if self._credit > 0 and size > _TRIAL_LENGTHS[0]:
            best = self._searched(piece, best, _TRIAL_LENGTHS[1], poll)
        return best

    def _searched(
        self, piece: Inflated, best: Parameters, length: int, poll: ProgressCallback
    ) -> Parameters:
        """The parameters that miss least in the first `length` bytes."""

        def trial(parameters: Parameters, most: int) -> tuple[int, int]:
            coder = PieceCoder(Coder(), self._counters, poll)
            coder.code_parameters(parameters, parameters)
            return coder.count_misses(piece, length, most)

        # One miss is forgiven: the last token may differ for what follows, and a change costs too.
        fewest, tried = trial(best, length)[0] - 1, {best}
        for changes in [[writer._asdict() for writer in _WRITERS], *_STEPS, *_STEPS]:
            for candidate in [best._replace(**change) for change in changes]:
                if fewest <= 0 or self._credit <= 0:
                    return best
                if candidate not in tried:
                    tried.add(candidate)
                    misses, work = trial(candidate, fewest)
                    self._credit -= work + _WORK_TO_START
                    if misses < fewest:
                        best, fewest = candidate, misses
        return best


def _swapped(words: bytes) -> bytes:
    """With the bytes of each word the other way round, so that a message's zeros come last."""
    swapped = array("I", words + bytes(-len(words) % 4))
    swapped.byteswap()
    return swapped.tobytes()
