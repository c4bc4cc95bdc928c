"""Codes up to eight streams of text, interleaved: a token of each in turn.

One forward pass then serves them all, which is what makes decoding affordable. An encoder knows the
tokens to come, and so runs the network ahead on many at once.
"""

from collections import deque
from collections.abc import Callable
from itertools import accumulate, islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._models.neural.cache import ContinuousCache
from codec._models.neural.layout import BlockLayout, tokenise
from codec._models.neural.token_coder import History, TokenCoder
from codec._models.neural.transformer import BATCH, Context, Feed, Transformer
from codec._models.neural.vocabulary import Vocabulary
from codec._models.neural.weights import Reals
from codec._util.errors import DamagedError


class Stream:
    """The state of one stream: `unread` is its last token, which the network has yet to see."""

    def __init__(self, context: Context, start: int) -> None:
        self.context = context
        self.restart(start)
        self.position = 0
        self.ends: deque[int] = deque()  # Of its sequences.
        self.coming: deque[tuple[int, bool]] = deque()  # Of the present one, in an encoder.
        self.predicted: deque[tuple[Reals, Reals]] = deque()  # States and logits.

    def restart(self, start: int) -> None:
        self.context.tokens.clear()
        self.history, self.unread, self.opening = History(), start, True


class TextCoder:
    """Lives from block to block. The first stream of one goes on from the last of the other."""

    def __init__(self, network: Transformer, vocabulary: Vocabulary, table_bits: int) -> None:
        self._network, self._vocabulary = network, vocabulary
        self._token_coder, self._cache = (
            TokenCoder(vocabulary, table_bits),
            ContinuousCache(network),
        )
        self._latest = self._new_stream()

    def forget_context(self) -> None:
        self._latest.restart(self._vocabulary.start)

    def code(
        self,
        coder: Any,
        text: bytearray,
        layout: BlockLayout,
        breaks: list[int],
        bits: NDArray[np.float64] | None,
        on_progress: Callable[[int], object],
    ) -> None:
        """A decoder fills `text`. `bits` gets each token's cost, spread over its bytes."""
        self._network.pause = lambda: on_progress(0)
        streams = [self._latest, *(self._new_stream() for _ in layout.streams[1:])]
        self._latest, starts = streams[-1], set(breaks)
        spans = pairwise(accumulate(layout.streams, initial=0))
        for stream, (start, stop) in zip(streams, spans, strict=True):
            stream.position = start
            stream.ends = deque([*(at for at in breaks if start < at < stop), stop])
        while streams := [stream for stream in streams if stream.position < stream.ends[-1]]:
            for stream in streams:
                if stream.position == stream.ends[0]:
                    stream.ends.popleft()
                if stream.position in starts:
                    starts.remove(stream.position)  # An opening blank leaves the place as it is.
                    stream.restart(self._vocabulary.start)
                if not (coder.decoding or stream.coming):
                    sequence = bytes(text[stream.position : stream.ends[0]])
                    blank = b" " * (stream.opening and self._vocabulary.adds_blank)
                    stream.coming += tokenise(blank + sequence, layout, self._vocabulary)
            self._predict(streams)
            on_progress(self._code_round(coder, streams, text, layout, bits))
            if coder.decoding and coder.failed:
                raise DamagedError("damaged block: no encoder writes these words")

    def _new_stream(self) -> Stream:
        return Stream(Context(self._network.shape), self._vocabulary.start)

    def _predict(self, streams: list[Stream]) -> None:
        """Leaves every stream with the prediction of at least its next token."""
        if not (waiting := [stream for stream in streams if not stream.predicted]):
            return
        feeds = []
        for stream in waiting:
            count = min(BATCH // len(waiting), self._network.room(stream.context))
            ahead = islice(stream.coming, max(min(count, len(stream.coming)) - 1, 0))
            feeds.append(Feed(stream.context, [stream.unread, *(token for token, _ in ahead)]))
        states = self._network.forward(feeds)
        rows = zip(states, self._network.logits(states), strict=True)
        for stream, feed in zip(waiting, feeds, strict=True):
            stream.predicted += islice(rows, len(feed.tokens))

    def _code_round(
        self,
        coder: Any,
        streams: list[Stream],
        text: bytearray,
        layout: BlockLayout,
        bits: NDArray[np.float64] | None,
    ) -> int:
        """Returns how many bytes the round's tokens stand for."""
        states, logits = zip(*(stream.predicted.popleft() for stream in streams), strict=True)
        keys, done = self._cache.keys(np.stack(states)), 0
        for stream, row, cached in zip(streams, logits, self._cache.masses(keys), strict=True):
            self._token_coder.set_cache_masses(self._cache.tokens, cached, len(cached) - 1)
            token, folded = stream.coming.popleft() if stream.coming else (0, False)
            edges = self._network.edges(row)
            stream.unread, folded, cost = self._token_coder.code(
                coder, stream.history, edges, token, layout.folds, folded, bits is not None
            )
            spelling = layout.restore(self._vocabulary.spellings[stream.unread], folded)
            if stream.opening and self._vocabulary.adds_blank:
                spelling = spelling.removeprefix(b" ")
            stream.opening = False
            span = slice(stream.position, stream.position + len(spelling))
            if span.stop > stream.ends[0]:
                raise DamagedError("damaged block: a token passes the end of its stream")
            text[span], stream.position = spelling, span.stop
            if bits is not None:
                size = len(spelling) or 1  # An opening blank is charged to the byte after it.
                bits[span.start : span.start + size] += cost / size
            done += len(spelling)
        for stream, key in zip(streams, keys, strict=True):
            self._cache.store(key, stream.unread)
        return done
