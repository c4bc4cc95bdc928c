"""Codes the stretches of a text side by side: a token of each in turn, and one pass for them all.

An encoder knows the tokens to come, and so runs the network ahead on many at once.
"""

from collections import deque
from collections.abc import Callable
from itertools import accumulate, islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codec._models.neural.blend import Blend, Trail
from codec._models.neural.layout import BlockLayout, tokenise
from codec._models.neural.likeness import Likeness
from codec._models.neural.transformer import BATCH, Context, Feed, Transformer
from codec._models.neural.vocabulary import Vocabulary
from codec._models.neural.weights import Reals
from codec._util.errors import DamagedError


class Strand:
    """Where a stretch has come to: `unread` is its last token, which the network has yet to see."""

    def __init__(self, context: Context, start: int) -> None:
        self.context = context
        self.restart(start)
        self.place = 0
        self.ends: deque[int] = deque()  # Of its sequences.
        self.coming: deque[tuple[int, bool]] = deque()  # Of the present one, in an encoder.
        self.predicted: deque[tuple[Reals, Reals]] = deque()  # States and logits.

    def restart(self, start: int) -> None:
        self.context.tokens.clear()
        self.trail, self.unread, self.opening = Trail(), start, True


class TextCoder:
    """Lives from block to block. The first stretch of one goes on from the last of the other."""

    def __init__(self, network: Transformer, vocabulary: Vocabulary, table_bits: int) -> None:
        self._network, self._vocabulary = network, vocabulary
        self._blend, self._likeness = Blend(vocabulary, table_bits), Likeness(network)
        self._latest = self._new_strand()

    def forget_context(self) -> None:
        self._latest.restart(self._vocabulary.start)

    def code(
        self,
        coder: Any,
        text: bytearray,
        layout: BlockLayout,
        breaks: list[int],
        bits: NDArray[np.float64] | None,
        poll: Callable[[int], object],
    ) -> None:
        """A decoder fills `text`. `bits` gets each token's cost, spread over its bytes."""
        self._network.pause = lambda: poll(0)
        strands = [self._latest, *(self._new_strand() for _ in layout.stretches[1:])]
        self._latest, starts = strands[-1], set(breaks)
        spans = pairwise(accumulate(layout.stretches, initial=0))
        for strand, (start, stop) in zip(strands, spans, strict=True):
            strand.place = start
            strand.ends = deque([*(at for at in breaks if start < at < stop), stop])
        while strands := [strand for strand in strands if strand.place < strand.ends[-1]]:
            for strand in strands:
                if strand.place == strand.ends[0]:
                    strand.ends.popleft()
                if strand.place in starts:
                    starts.remove(strand.place)  # An opening blank leaves the place as it is.
                    strand.restart(self._vocabulary.start)
                if not (coder.decoding or strand.coming):
                    sequence = bytes(text[strand.place : strand.ends[0]])
                    blank = b" " * (strand.opening and self._vocabulary.adds_blank)
                    strand.coming += tokenise(blank + sequence, layout, self._vocabulary)
            self._predict(strands)
            poll(self._code_round(coder, strands, text, layout, bits))
            if coder.decoding and coder.failed:
                raise DamagedError("damaged block: no encoder writes these words")

    def _new_strand(self) -> Strand:
        return Strand(Context(self._network.shape), self._vocabulary.start)

    def _predict(self, strands: list[Strand]) -> None:
        """Leaves every strand with the prediction of at least its next token."""
        if not (waiting := [strand for strand in strands if not strand.predicted]):
            return
        feeds = []
        for strand in waiting:
            count = min(BATCH // len(waiting), self._network.room(strand.context))
            ahead = islice(strand.coming, max(min(count, len(strand.coming)) - 1, 0))
            feeds.append(Feed(strand.context, [strand.unread, *(token for token, _ in ahead)]))
        states = self._network.read(feeds)
        rows = zip(states, self._network.logits(states), strict=True)
        for strand, feed in zip(waiting, feeds, strict=True):
            strand.predicted += islice(rows, len(feed.tokens))

    def _code_round(
        self,
        coder: Any,
        strands: list[Strand],
        text: bytearray,
        layout: BlockLayout,
        bits: NDArray[np.float64] | None,
    ) -> int:
        """Returns how many bytes the round's tokens stand for."""
        states, logits = zip(*(strand.predicted.popleft() for strand in strands), strict=True)
        keys, done = self._likeness.keys(np.stack(states)), 0
        for strand, row, recalled in zip(strands, logits, self._likeness.masses(keys), strict=True):
            self._blend.recall(self._likeness.tokens, recalled, len(recalled) - 1)
            token, folded = strand.coming.popleft() if strand.coming else (0, False)
            edges = self._network.edges(row)
            strand.unread, folded, cost = self._blend.code(
                coder, strand.trail, edges, token, layout.folds, folded, bits is not None
            )
            spelling = layout.restore(self._vocabulary.spellings[strand.unread], folded)
            if strand.opening and self._vocabulary.adds_blank:
                spelling = spelling.removeprefix(b" ")
            strand.opening = False
            span = slice(strand.place, strand.place + len(spelling))
            if span.stop > strand.ends[0]:
                raise DamagedError("damaged block: a token passes the end of its stretch")
            text[span], strand.place = spelling, span.stop
            if bits is not None:
                size = len(spelling) or 1  # An opening blank is charged to the byte after it.
                bits[span.start : span.start + size] += cost / size
            done += len(spelling)
        for strand, key in zip(strands, keys, strict=True):
            self._likeness.file(key, strand.unread)
        return done
