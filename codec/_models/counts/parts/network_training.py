"""Trains the network of counts and the mixer, by AdaGrad on the log loss of each binary decision.

The input is a `Sample` of the indexed text. Each position is left out of the counts that predict
it, so the network learns how far counts can be trusted on new text. The mixer is trained on pieces
that the recurrent network was not trained on.
"""

from array import array

import cython
from cython.cimports.codec._kernels.reals import add_scaled
from cython.cimports.codec._models.counts.parts.layout import (
    COUNT_TABLES,
    DEEPEST,
    LANES,
    LIFT_ROWS,
    MIXER_ROWS,
    RATIO_ROWS,
    ROWS,
    SPANS,
    Activations,
    BitCounts,
    Context,
    Inputs,
    NodeCounts,
    Row,
    State,
    SymbolFeatures,
    TrainedModel,
    Traversal,
    Tree,
)
from cython.cimports.libc.math import sqrtf
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, natural_log, nearest_byte
    from codec._models.counts.parts.contexts import (
        count_at_node,
        extract_features,
        move_spans,
        read_symbol,
        read_table_counts,
        start_context,
    )
    from codec._models.counts.parts.index import (
        descend,
        fetch_spans,
        least_rows,
        path_to,
        start_traversal,
    )
    from codec._models.counts.parts.network import forward, mix_logits, offset_of, pick_rows
    from codec._models.counts.parts.recurrent import recurrent_logit, update_state
    from codec._models.counts.parts.sample import Sample

FIT_NETWORK, RECORD_OFFSETS, FIT_MIXER = range(3)
NEGLIGIBLE_ERROR = cython.declare(cython.float, 0.002)  # An update would not repay its time.
UNSCALED = cython.declare(cython.float[3], [1, 1, 1])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def leave_out(
    model: cython.pointer[TrainedModel],
    true_path: uint64_t,
    node_counts: cython.pointer[NodeCounts],
    depth: uint32_t,
    least: cython.pointer[int32_t],
    copies: int32_t,
) -> cython.void:
    """Subtracts a row from the counts on its path, `true_path`, which a path to the escape leaves.

    The index has all its `copies`, and the context tables have one.
    """
    # Whether a context is listed even without that row.
    listed = cython.declare(uint32_t[COUNT_TABLES])
    level: uint32_t
    index: cython.int
    for index in range(COUNT_TABLES):
        root: cython.pointer[BitCounts] = model.bit_counts + node_counts[0].bit_counts[index]
        listed[index] = root.sides[0] + root.sides[1] > least[index]
    inside: cython.bint = True
    for level in range(depth):
        for index in range(COUNT_TABLES):
            node_counts[level].bit_counts[index] *= listed[index]
        read_table_counts(model, node_counts + level)
        side: cython.pointer[int32_t] = node_counts[level].zeros
        if true_path & 1:
            side = node_counts[level].ones
        for index in range(8):
            side[index] -= min(side[index], copies if index < SPANS else 1) * inside
        inside, true_path = inside & (node_counts[level].bit == true_path & 1), true_path >> 1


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
    gradient: cython.pointer[cython.float],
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
            gradient,
            step * rate / sqrtf(squares[row] + cython.cast(cython.float, 1)),
            LANES,
        )


@cython.final
@cython.cclass
class NetworkTrainer:
    """`least` has the tables' cutoffs. `losses` are the network's and the mixer's, in nats."""

    sample: Sample
    model: cython.pointer[TrainedModel]
    least: int32_t[COUNT_TABLES]
    copies: int32_t  # Of the piece in hand.
    squares: cython.float[::1]
    # In eighths, for each decision of the sample.
    offsets = cython.declare(bytearray, visibility="readonly")
    losses = cython.declare(cython.double[2], visibility="public")

    def __init__(self, sample: Sample, least: list) -> None:
        self.sample, self.model = sample, sample.model
        self.least[0], self.least[1] = least
        self.squares, self.offsets = array("f", bytes(4 * ROWS)), bytearray()

    def run(
        self, task: cython.int, start: cython.size_t, stop: cython.size_t, rate: cython.float
    ) -> None:
        """Goes through some of the sample's pieces."""
        context = cython.declare(Context)
        features = cython.declare(SymbolFeatures)
        node_counts = cython.declare(NodeCounts[DEEPEST])
        activations = cython.declare(Activations)
        sample: Sample = self.sample
        records_offsets: cython.bint = task == RECORD_OFFSETS
        fits_mixer: cython.bint = task == FIT_MIXER
        stop = min(stop, sample.count)
        offsets = bytearray(
            DEEPEST * (sample.start_of(stop) - sample.start_of(start)) * records_offsets
        )
        out: cython.p_schar = cython.cast(cython.p_schar, cython.cast(cython.p_char, offsets))
        recorded: cython.size_t = 0
        piece: cython.size_t
        at: cython.size_t
        level: uint32_t
        with cython.nogil:
            for piece in range(start, stop):
                self.copies = sample.copies[piece]
                start_context(self.model, cython.address(context), sample.lasts[piece])
                for at in range(sample.starts[piece], sample.starts[piece + 1]):
                    for level in range(
                        self.collect_counts(
                            cython.address(context),
                            cython.address(features),
                            sample.codes[at],
                            node_counts,
                        )
                    ):
                        pick_rows(
                            self.model,
                            cython.address(features),
                            node_counts + level,
                            cython.address(activations),
                        )
                        forward(self.model, cython.address(activations))
                        if records_offsets:
                            out[recorded] = nearest_byte(8 * offset_of(cython.address(activations)))
                            recorded += 1
                        elif fits_mixer:
                            self.train_mixer(
                                cython.address(context.state),
                                node_counts + level,
                                cython.address(activations),
                                rate,
                            )
                        else:
                            self.train_network(
                                cython.address(activations), node_counts[level].bit, rate
                            )
                    update_state(
                        self.model,
                        cython.address(context.state),
                        cython.address(context.word_state.token),
                    )
        self.offsets.extend(offsets[:recorded])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def collect_counts(
        self,
        context: cython.pointer[Context],
        features: cython.pointer[SymbolFeatures],
        symbol: uint32_t,
        node_counts: cython.pointer[NodeCounts],
    ) -> uint32_t:
        """Counts at each node down to `symbol` or its escape, and returns their number."""
        traversal = cython.declare(Traversal)
        model: cython.pointer[TrainedModel] = self.model
        tree: cython.pointer[Tree] = model.trees + context.last
        path: uint64_t = path_to(tree, symbol, least_rows(tree, self.copies))
        extract_features(model, context, features)
        start_traversal(model, context, cython.address(traversal))
        read_symbol(model, context, symbol)
        depth: uint32_t = 0
        while traversal.node >= 0:
            count_at_node(model, features, cython.address(traversal), node_counts + depth)
            node_counts[depth].bit = path & 1
            descend(model, cython.address(traversal), path & 1)
            path, depth = path >> 1, depth + 1
        move_spans(model, context, cython.address(traversal), symbol, self.copies)
        fetch_spans(model, model.trees[context.last].root, cython.address(context.spans))
        leave_out(model, path_to(tree, symbol, 1), node_counts, depth, self.least, self.copies)
        return depth

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def train_network(
        self, activations: cython.pointer[Activations], bit: uint32_t, rate: cython.float
    ) -> cython.void:
        error: cython.float = bit - logistic(activations.logit)
        if abs(error) < NEGLIGIBLE_ERROR:
            return
        rows: cython.pointer[Row] = self.model.rows
        squares: cython.pointer[cython.float] = cython.address(self.squares[0])
        inputs: cython.pointer[Inputs] = cython.address(activations.inputs)
        gradient = cython.declare(cython.float[LANES])
        lane: cython.int
        for lane in range(LANES):
            gradient[lane] = rows[0].lanes[lane] * cython.cast(
                cython.float, activations.hidden.lanes[lane] != 0
            )
        gradient[0] = 2  # The linear unit's output weight, which is fixed.
        states: cython.pointer[uint32_t]
        scales: cython.pointer[cython.float]
        train_rows(rows, squares, activations.others, UNSCALED, 3, gradient, error, rate)
        states, scales = inputs.ratio_rows, inputs.log_ratios
        train_rows(
            rows + RATIO_ROWS, squares + RATIO_ROWS, states, scales, 8, gradient, error, rate
        )
        states, scales = inputs.lift_rows, inputs.margins
        train_rows(
            rows + LIFT_ROWS, squares + LIFT_ROWS, states, scales, SPANS, gradient, error, rate
        )
        # AdaGrad's sums start above 0, here and elsewhere, to damp the first steps.
        squares[0] += error * error
        add_scaled(
            rows[0].lanes, activations.hidden.lanes, error * rate / sqrtf(4 * squares[0] + 4), LANES
        )
        rows[0].lanes[0] = 2

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def train_mixer(
        self,
        state: cython.pointer[State],
        counts: cython.pointer[NodeCounts],
        activations: cython.pointer[Activations],
        rate: cython.float,
    ) -> cython.void:
        logit: cython.float = mix_logits(
            self.model, activations, recurrent_logit(self.model, state, counts)
        )
        sign: cython.float = 1 if counts.bit else -1
        self.losses[0] -= natural_log(logistic(sign * activations.logit))
        self.losses[1] -= natural_log(logistic(sign * logit))
        error: cython.float = counts.bit - logistic(logit)
        index: cython.int
        for index in range(3):
            row: uint32_t = MIXER_ROWS + activations.mixer_rows[index] // LANES
            self.squares[row] += error * error
            step: cython.float = error * rate / sqrtf(self.squares[row] + 10)
            add_scaled(self.model.rows[row].lanes, activations.mixer_inputs, step, 4)
