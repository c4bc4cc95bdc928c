"""Training the network of counts and the verdict.

Each place is left out of the counts that predict it, so the network learns how far counts can be
trusted on text that they have not seen. The verdict learns on pieces that the recurrent network
was not shown.
"""

from array import array

import cython
from cython.cimports.codec._kernels.reals import add_scaled
from cython.cimports.codec._models.counts.parts.layout import (
    DEEPEST,
    LANES,
    LEAN_ROWS,
    LIFT_ROWS,
    ROWS,
    SPANS,
    TALLIES,
    VERDICT_ROWS,
    Context,
    Descent,
    Evidence,
    Inputs,
    Lore,
    Part,
    Row,
    Scene,
    State,
    Tally,
    Thought,
)
from cython.cimports.libc.math import sqrtf
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, natural_log, nearest_byte
    from codec._models.counts.parts.contexts import (
        move_spans,
        observe,
        read_symbol,
        read_tallies,
        set_scene,
        start_context,
    )
    from codec._models.counts.parts.index import begin, descend, fetch_spans, least_rows, way_to
    from codec._models.counts.parts.network import offset_of, pick_rows, ponder, verdict
    from codec._models.counts.parts.recurrent import hint_at, settle
    from codec._models.counts.parts.sample import Excerpts

FIT_NETWORK, NOTE_OFFSETS, FIT_VERDICT = range(3)
UNSCALED = cython.declare(cython.float[3], [1, 1, 1])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def leave_out(
    lore: cython.pointer[Lore],
    truth: uint64_t,
    trail: cython.pointer[Evidence],
    depth: uint32_t,
    least: cython.pointer[int32_t],
    copies: int32_t,
) -> cython.void:
    """Takes a row off the forks on its way, `truth`. A trail to the escape strays from that.

    The index has all its `copies`, and the tallies have one.
    """
    listed = cython.declare(uint32_t[TALLIES])  # Whether a context has tallies without that row.
    level: uint32_t
    index: cython.int
    for index in range(TALLIES):
        root: cython.pointer[Tally] = lore.tallies + trail[0].tallies[index]
        listed[index] = root.sides[0] + root.sides[1] > least[index]
    inside: cython.bint = True
    for level in range(depth):
        for index in range(TALLIES):
            trail[level].tallies[index] *= listed[index]
        read_tallies(lore, trail + level)
        side: cython.pointer[int32_t] = trail[level].zeros
        if truth & 1:
            side = trail[level].ones
        for index in range(8):
            side[index] -= min(side[index], copies if index < SPANS else 1) * inside
        inside, truth = inside & (trail[level].bit == truth & 1), truth >> 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_rows(
    rows: cython.pointer[Row],
    squares: cython.pointer[cython.float],
    chosen: cython.pointer[uint32_t],
    scales: cython.pointer[cython.float],
    count: cython.int,
    slopes: cython.pointer[cython.float],
    error: cython.float,
    rate: cython.float,
) -> cython.void:
    """One step of AdaGrad, with a sum of squares for each row."""
    index: cython.int
    for index in range(count):
        row: uint32_t = chosen[index] // LANES
        step: cython.float = error * scales[index]
        squares[row] += step * step
        add_scaled(
            rows[row].lanes,
            slopes,
            step * rate / sqrtf(squares[row] + cython.cast(cython.float, 1)),
            LANES,
        )


@cython.final
@cython.cclass
class Practice:
    """`least` is the census's. `losses` are those of the counts and of the verdict, in nats."""

    sample: Excerpts
    lore: cython.pointer[Lore]
    least: int32_t[TALLIES]
    copies: int32_t  # Of the piece in hand.
    squares: cython.float[::1]
    offsets = cython.declare(
        bytearray, visibility="readonly"
    )  # In eighths, for each fork of the sample.
    losses = cython.declare(cython.double[2], visibility="public")

    def __init__(self, sample: Excerpts, least: list) -> None:
        self.sample, self.lore = sample, sample.lore
        self.least[0], self.least[1] = least
        self.squares, self.offsets = array("f", bytes(4 * ROWS)), bytearray()

    def run(
        self, task: cython.int, start: cython.size_t, stop: cython.size_t, rate: cython.float
    ) -> None:
        """Goes through some of the sample's pieces."""
        context = cython.declare(Context)
        scene = cython.declare(Scene)
        trail = cython.declare(Evidence[DEEPEST])
        thought = cython.declare(Thought)
        sample: Excerpts = self.sample
        notes: cython.bint = task == NOTE_OFFSETS
        judges: cython.bint = task == FIT_VERDICT
        stop = min(stop, sample.count)
        offsets = bytearray(DEEPEST * (sample.start_of(stop) - sample.start_of(start)) * notes)
        out: cython.p_schar = cython.cast(cython.p_schar, cython.cast(cython.p_char, offsets))
        noted: cython.size_t = 0
        piece: cython.size_t
        at: cython.size_t
        level: uint32_t
        with cython.nogil:
            for piece in range(start, stop):
                self.copies = sample.copies[piece]
                start_context(self.lore, cython.address(context), sample.lasts[piece])
                for at in range(sample.starts[piece], sample.starts[piece + 1]):
                    for level in range(
                        self.gather(
                            cython.address(context), cython.address(scene), sample.codes[at], trail
                        )
                    ):
                        pick_rows(
                            self.lore, cython.address(scene), trail + level, cython.address(thought)
                        )
                        ponder(self.lore, cython.address(thought))
                        if notes:
                            out[noted] = nearest_byte(8 * offset_of(cython.address(thought)))
                            noted += 1
                        elif judges:
                            self.judge(
                                cython.address(context.state),
                                trail + level,
                                cython.address(thought),
                                rate,
                            )
                        else:
                            self.correct(cython.address(thought), trail[level].bit, rate)
                    settle(
                        self.lore,
                        cython.address(context.state),
                        cython.address(context.wording.token),
                    )
        self.offsets.extend(offsets[:noted])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def gather(
        self,
        context: cython.pointer[Context],
        scene: cython.pointer[Scene],
        symbol: uint32_t,
        trail: cython.pointer[Evidence],
    ) -> uint32_t:
        """Observes each fork down to `symbol` or its escape, and returns their number."""
        descent = cython.declare(Descent)
        lore: cython.pointer[Lore] = self.lore
        part: cython.pointer[Part] = lore.parts + context.last
        way: uint64_t = way_to(part, symbol, least_rows(part, self.copies))
        set_scene(lore, context, scene)
        begin(lore, context, cython.address(descent))
        read_symbol(lore, context, symbol)
        depth: uint32_t = 0
        while descent.fork >= 0:
            observe(lore, scene, cython.address(descent), trail + depth)
            trail[depth].bit = way & 1
            descend(lore, cython.address(descent), way & 1)
            way, depth = way >> 1, depth + 1
        move_spans(lore, context, cython.address(descent), symbol, self.copies)
        fetch_spans(lore, lore.parts[context.last].root, cython.address(context.spans))
        leave_out(lore, way_to(part, symbol, 1), trail, depth, self.least, self.copies)
        return depth

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def correct(
        self, thought: cython.pointer[Thought], bit: uint32_t, rate: cython.float
    ) -> cython.void:
        error: cython.float = bit - logistic(thought.logit)
        if abs(error) < cython.cast(cython.float, 0.002):
            return
        rows: cython.pointer[Row] = self.lore.rows
        squares: cython.pointer[cython.float] = cython.address(self.squares[0])
        inputs: cython.pointer[Inputs] = cython.address(thought.inputs)
        slopes = cython.declare(cython.float[LANES])
        lane: cython.int
        for lane in range(LANES):
            slopes[lane] = rows[0].lanes[lane] * cython.cast(
                cython.float, thought.hidden.lanes[lane] != 0
            )
        slopes[0] = 2
        states: cython.pointer[uint32_t]
        scales: cython.pointer[cython.float]
        train_rows(rows, squares, thought.others, UNSCALED, 3, slopes, error, rate)
        states, scales = inputs.lean_rows, inputs.leans
        train_rows(rows + LEAN_ROWS, squares + LEAN_ROWS, states, scales, 8, slopes, error, rate)
        states, scales = inputs.lift_rows, inputs.balances
        train_rows(
            rows + LIFT_ROWS, squares + LIFT_ROWS, states, scales, SPANS, slopes, error, rate
        )
        squares[0] += error * error
        add_scaled(
            rows[0].lanes, thought.hidden.lanes, error * rate / sqrtf(4 * squares[0] + 4), LANES
        )
        rows[0].lanes[0] = 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def judge(
        self,
        state: cython.pointer[State],
        evidence: cython.pointer[Evidence],
        thought: cython.pointer[Thought],
        rate: cython.float,
    ) -> cython.void:
        logit: cython.float = verdict(self.lore, thought, hint_at(self.lore, state, evidence))
        sign: cython.float = 1 if evidence.bit else -1
        self.losses[0] -= natural_log(logistic(sign * thought.logit))
        self.losses[1] -= natural_log(logistic(sign * logit))
        error: cython.float = evidence.bit - logistic(logit)
        index: cython.int
        for index in range(3):
            row: uint32_t = VERDICT_ROWS + thought.verdict_rows[index] // LANES
            self.squares[row] += error * error
            step: cython.float = error * rate / sqrtf(self.squares[row] + 10)
            add_scaled(self.lore.rows[row].lanes, thought.verdict_inputs, step, 4)
