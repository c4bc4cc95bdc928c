"""Trains the recurrent network in floats, by backpropagation through time over STEPS tokens.

The inputs are a `Sample` and, for each of its binary decisions, an offset in eighths of a nat:
a weakened form of the counts' logit. The network learns what to add to that, which predicts better
than adding to the counts at full strength, or than learning alone.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import add_scaled, dot
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.counts.parts.layout import (
    BIAS_VECTORS,
    COUNT_TABLES,
    DROPOUT_MASKS,
    FIXED_VECTORS,
    INSIDE_TOKEN,
    MATRIX_VECTORS,
    MOST_EXAMPLES,
    OUTPUT_TABLES,
    PAIRED,
    STEPS,
    TOKEN_FEATURES,
    TOKEN_TABLE,
    WIDTH,
    Batch,
    Entry,
    Example,
    Scratch,
    TrainedModel,
    Tree,
    WordState,
    approximate_tanh,
    scale_and_add,
    weighted_sum,
)
from cython.cimports.libc.math import sqrtf
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import hash_pair, logistic, nearest_byte
    from codec._models.counts.parts.context_table import item_at, look_up
    from codec._models.counts.parts.index import least_rows, path_to
    from codec._models.counts.parts.recurrent import matrix_vector, token_vector
    from codec._models.counts.parts.sample import Sample
    from codec._models.counts.parts.words import context_keys, read_code, start_word_state


OUTPUT_RATE = cython.declare(cython.float, 0.15)
TOKEN_RATE = cython.declare(cython.float, 0.4)
GATE_RATE = cython.declare(cython.float, 0.0005)  # The candidates' matrix learns twice as fast.
# Weight decay, summed over a vector's uses in a pass.
OUTPUT_DECAY = cython.declare(cython.float, 42)
TOKEN_DECAY = cython.declare(cython.float, 3)
MATRIX_DECAY = cython.declare(cython.float, 0.04)
DROPOUT = cython.declare(cython.float, 0.2)  # The share of the state that the outputs do not see.
LEAST_ERROR = cython.declare(cython.float, 0.01)  # An update would not repay its time.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def uniform(number: uint32_t) -> cython.float:
    """From -1 to 1, the same for the same `number`."""
    return cython.cast(cython.float, hash_pair(hash_pair(number, 1), 2) >> 16) / 32768 - 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def gate_value(gate: cython.float) -> cython.float:
    """From (-1, 1) to (0, 1). A bare number would make this a double."""
    return (gate + cython.cast(cython.float, 1)) * cython.cast(cython.float, 0.5)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def tanh_derivative(value: cython.float) -> cython.float:
    return cython.cast(cython.float, 1) - value * value


@cython.final
@cython.cclass
class RecurrentTrainer:
    """`uses` says how often the sample uses each vector that a context table lists."""

    sample: Sample
    model: cython.pointer[TrainedModel]
    regions: list
    count: cython.size_t
    vectors: cython.pointer[cython.float]
    # For each vector: a sum of squared gradients, and its weight decay for each use.
    squares: cython.pointer[cython.float]
    batch: cython.pointer[Batch]
    scratch: cython.pointer[Scratch]
    offsets: cython.schar[::1]
    next_offset: cython.size_t  # Of the offsets.
    batches: uint32_t
    copies: uint32_t  # Of the piece in hand.
    rate: cython.float

    def __init__(
        self,
        sample: Sample,
        offsets: cython.schar[::1],
        uses: uint32_t[::1],
        token_vectors: cython.size_t,
    ) -> None:
        self.sample, self.model, self.offsets = sample, sample.model, offsets
        self.count = sample.tables.vector_count
        if self.count != FIXED_VECTORS + cython.cast(cython.size_t, len(uses)):
            raise ValueError("the uses are those of other context tables")
        sizes = (
            4 * WIDTH * self.count,
            8 * self.count,
            cython.sizeof(Batch),
            cython.sizeof(Scratch),
        )
        self.regions = list(map(Region, sizes))
        self.vectors = cython.cast(
            cython.pointer[cython.float], cython.cast(Region, self.regions[0]).data
        )
        self.squares = cython.cast(
            cython.pointer[cython.float], cython.cast(Region, self.regions[1]).data
        )
        self.batch = cython.cast(cython.pointer[Batch], cython.cast(Region, self.regions[2]).data)
        self.scratch = cython.cast(
            cython.pointer[Scratch], cython.cast(Region, self.regions[3]).data
        )
        at: cython.size_t
        for at in range(self.count):
            self.squares[2 * at] = 1 if at < FIXED_VECTORS else 0.1
        for at in range(FIXED_VECTORS, self.count):
            decay: cython.float = OUTPUT_DECAY if at < self.count - token_vectors else TOKEN_DECAY
            self.squares[2 * at + 1] = decay / uses[at - FIXED_VECTORS]
        lane: cython.int
        for lane in range(WIDTH):  # Some lanes start slow and others quick.
            self.vectors[WIDTH * BIAS_VECTORS + lane] = 2.5 * (
                cython.cast(cython.float, lane) / (WIDTH // 2) - 1
            )
        for lane in range(WIDTH * MATRIX_VECTORS, WIDTH * FIXED_VECTORS):
            self.vectors[lane] = uniform(lane) / 8
        for at in range(WIDTH * (self.count - token_vectors), WIDTH * self.count):
            self.vectors[at] = uniform(at) / 8
        for lane in range(DROPOUT_MASKS + WIDTH):
            self.scratch.dropout[lane] = (uniform(lane) + 1 > 2 * DROPOUT) / (1 - DROPOUT)

    def run(self, start: cython.size_t, stop: cython.size_t, rate: cython.float) -> None:
        """Goes through some of the sample's pieces. Each pass must take them in order from 0."""
        sample: Sample = self.sample
        word_state = cython.declare(WordState)
        piece: cython.size_t
        at: cython.size_t
        self.rate, self.next_offset = rate, self.next_offset * (start > 0)
        with cython.nogil:
            for piece in range(start, min(stop, sample.count)):
                start_word_state(cython.address(word_state))
                self.copies = sample.copies[piece]
                last: uint32_t = sample.lasts[piece]
                for at in range(sample.starts[piece], sample.starts[piece + 1]):
                    if word_state.token.boundary != INSIDE_TOKEN:
                        self.add_token(cython.address(word_state), at == sample.starts[piece])
                    self.add_examples(cython.address(word_state), last, sample.codes[at])
                    last = sample.codes[at]
                    read_code(cython.address(word_state), last, self.model.script)

    def rounded(self) -> bytes:
        """The vectors as a file holds them."""
        packed = bytearray(WIDTH * self.count)
        out: cython.p_uchar = packed
        at: cython.size_t
        for at in range(WIDTH * self.count):
            scale: cython.float = 64 if MATRIX_VECTORS <= at // WIDTH < FIXED_VECTORS else 32
            out[at] = nearest_byte(self.vectors[at] * scale)
        return bytes(packed[WIDTH:])

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_token(self, word_state: cython.pointer[WordState], fresh: cython.bint) -> cython.void:
        batch: cython.pointer[Batch] = self.batch
        if batch.steps == STEPS:
            self.learn()
            batch.steps = 0
        index: cython.int
        for index in range(TOKEN_FEATURES):
            batch.vectors[batch.steps][index] = token_vector(
                self.model, word_state.token.keys[index]
            )
            self.fetch(batch.vectors[batch.steps][index])
        batch.fresh[batch.steps] = fresh
        batch.steps += 1
        batch.ends[batch.steps] = batch.ends[batch.steps - 1]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_examples(
        self, word_state: cython.pointer[WordState], last: uint32_t, symbol: uint32_t
    ) -> cython.void:
        """One for each node that `NetworkTrainer` recorded an offset at."""
        keys = cython.declare(uint32_t[TOKEN_TABLE])
        entries = cython.declare(Entry[OUTPUT_TABLES])
        context_keys(word_state, last, keys)
        index: cython.int
        for index in range(OUTPUT_TABLES):
            entries[index] = look_up(
                self.model.context_tables + COUNT_TABLES + index, keys[COUNT_TABLES + index]
            )
        tree: cython.pointer[Tree] = self.model.trees + last
        path: uint64_t = path_to(tree, symbol, least_rows(tree, self.copies))
        end: cython.pointer[uint32_t] = self.batch.ends + self.batch.steps
        node: int32_t = tree.top
        while node >= 0:
            example: cython.pointer[Example] = self.batch.examples + end[0]
            for index in range(OUTPUT_TABLES):
                example.vectors[index] = item_at(entries + index, self.model.nodes[node].flag)
            example.offset, example.bit = (
                self.offsets[self.next_offset] * cython.cast(cython.float, 0.125),
                path & 1,
            )
            end[0] += end[0] < MOST_EXAMPLES
            self.next_offset += 1
            node, path = self.model.nodes[node].child[path & 1], path >> 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def fetch(self, vector: cython.size_t) -> cython.void:
        line: cython.int
        for line in range(WIDTH // 16):
            prefetch(self.vectors + WIDTH * vector + 16 * line)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_up(
        self,
        out: cython.pointer[cython.float],
        vectors: cython.pointer[uint32_t],
        count: cython.int,
    ) -> cython.void:
        total = cython.declare(cython.float[WIDTH])
        memcpy(total, self.vectors + WIDTH * cython.cast(cython.size_t, vectors[0]), 4 * WIDTH)
        index: cython.int
        for index in range(1, count):
            scale_and_add(
                total, 1, self.vectors + WIDTH * cython.cast(cython.size_t, vectors[index]), 1
            )
        memcpy(out, total, 4 * WIDTH)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def train_vector(
        self,
        vector: cython.size_t,
        direction: cython.pointer[cython.float],
        error: cython.float,
        square: cython.float,
        rate: cython.float,
    ) -> cython.void:
        """A step of AdaGrad. `square` is the mean square of `direction` times `error`."""
        squares: cython.pointer[cython.float] = self.squares + 2 * vector
        squares[0] += square
        step: cython.float = rate * cython.cast(cython.float, vector > 0) / sqrtf(squares[0])
        scale_and_add(
            self.vectors + WIDTH * vector,
            1 - min(step * squares[1], cython.cast(cython.float, 0.5)),
            direction,
            step * error,
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def learn(self) -> cython.void:
        step: cython.int
        for step in range(STEPS):
            self.forward_step(step)
            self.train_outputs(step)
        if self.batches % 8 == 0:  # The matrices change too slowly for this lag to matter.
            self.transpose()
        self.backward()
        self.train_matrices()
        memcpy(self.scratch.inputs[0], self.scratch.inputs[STEPS], 8 * WIDTH)
        self.batches += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def forward_step(self, step: cython.int) -> cython.void:
        inputs: cython.pointer[cython.float] = self.scratch.inputs[step]
        gates: cython.pointer[cython.float] = self.scratch.gates[step]
        after: cython.pointer[cython.float] = self.scratch.inputs[step + 1] + WIDTH
        self.add_up(inputs, self.batch.vectors[step], TOKEN_FEATURES)
        if self.batch.fresh[step]:
            memset(inputs + WIDTH, 0, 4 * WIDTH)
        half: cython.int
        for half in range(2):
            matrix: cython.pointer[cython.float] = self.vectors + WIDTH * matrix_vector(half, 0)
            weighted_sum(gates + WIDTH * half, matrix, inputs, 1, 2 * WIDTH)
        add_scaled(gates, self.vectors + WIDTH * BIAS_VECTORS, 1, 2 * WIDTH)
        approximate_tanh(gates)
        lane: cython.int
        for lane in range(WIDTH):
            distance: cython.float = gates[WIDTH + lane] - inputs[WIDTH + lane]
            after[lane] = inputs[WIDTH + lane] + gate_value(gates[lane]) * distance

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def train_outputs(self, step: cython.int) -> cython.void:
        """Trains the output embeddings after a token, and keeps the gradient of its state."""
        state = cython.declare(cython.float[WIDTH])
        state_gradient = cython.declare(cython.float[WIDTH])
        total = cython.declare(cython.float[WIDTH])
        scratch: cython.pointer[Scratch] = self.scratch
        examples: cython.pointer[Example] = self.batch.examples
        # The top 10 bits of a hash pick one of the DROPOUT_MASKS.
        mask: cython.pointer[cython.float] = scratch.dropout + (hash_pair(self.batches, step) >> 22)
        lane: cython.int
        for lane in range(WIDTH):
            state[lane], state_gradient[lane] = (
                scratch.inputs[step + 1][WIDTH + lane] * mask[lane],
                0,
            )
        mispredicted: uint32_t = 0
        at: uint32_t
        index: cython.int
        for at in range(self.batch.ends[step], self.batch.ends[step + 1]):
            self.fetch(examples[at + 4].vectors[0])
            self.fetch(examples[at + 4].vectors[1])
            self.add_up(total, examples[at].vectors, OUTPUT_TABLES)
            scratch.errors[at] = examples[at].offset + dot(total, state, WIDTH)
        for at in range(self.batch.ends[step], self.batch.ends[step + 1]):
            scratch.errors[at] = examples[at].bit - logistic(scratch.errors[at])
            scratch.mispredicted[mispredicted] = at
            mispredicted += abs(scratch.errors[at]) > LEAST_ERROR
        square: cython.float = dot(state, state, WIDTH) / WIDTH
        for at in range(mispredicted):
            vectors: cython.pointer[uint32_t] = examples[scratch.mispredicted[at]].vectors
            error: cython.float = scratch.errors[scratch.mispredicted[at]]
            self.add_up(total, vectors, OUTPUT_TABLES)
            scale_and_add(state_gradient, 1, total, error)
            for index in range(OUTPUT_TABLES):
                self.train_vector(
                    vectors[index], state, error, error * error * square, OUTPUT_RATE * self.rate
                )
        for lane in range(WIDTH):
            scratch.state_gradient[step][lane] = state_gradient[lane] * mask[lane]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def transpose(self) -> cython.void:
        source: cython.int
        target: cython.int
        for source in range(2 * WIDTH):
            for target in range(2 * WIDTH):
                vector: cython.int = matrix_vector(target // WIDTH, source)
                weight: cython.float = self.vectors[WIDTH * vector + target % WIDTH]
                self.scratch.transposed[source // WIDTH][target][source % WIDTH] = weight

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def backward(self) -> cython.void:
        carried = cython.declare(cython.float[WIDTH])  # The state's gradient, from later tokens.
        gate_gradients = cython.declare(cython.float[PAIRED])
        passed = cython.declare(cython.float[WIDTH])
        scratch: cython.pointer[Scratch] = self.scratch
        memset(carried, 0, 4 * WIDTH)
        step: cython.int
        lane: cython.int
        for step in range(STEPS - 1, -1, -1):
            for lane in range(WIDTH):
                state_gradient: cython.float = carried[lane] + scratch.state_gradient[step][lane]
                gate: cython.float = scratch.gates[step][lane]
                candidate: cython.float = scratch.gates[step][WIDTH + lane]
                distance: cython.float = candidate - scratch.inputs[step][WIDTH + lane]
                gate_gradients[lane] = (
                    state_gradient
                    * distance
                    * tanh_derivative(gate)
                    * cython.cast(cython.float, 0.5)
                )
                gate_gradients[WIDTH + lane] = (
                    state_gradient * gate_value(gate) * tanh_derivative(candidate)
                )
                carried[lane] = state_gradient * gate_value(-gate)
            memcpy(scratch.gate_gradients[0][step], gate_gradients, 4 * WIDTH)
            memcpy(scratch.gate_gradients[1][step], gate_gradients + WIDTH, 4 * WIDTH)
            weighted_sum(passed, scratch.transposed[0][0], gate_gradients, 1, 2 * WIDTH)
            square: cython.float = dot(passed, passed, WIDTH) / WIDTH
            for lane in range(TOKEN_FEATURES):
                self.train_vector(
                    self.batch.vectors[step][lane], passed, 1, square, TOKEN_RATE * self.rate
                )
            if step == 0 or self.batch.fresh[step]:
                memset(carried, 0, 4 * WIDTH)
            else:
                weighted_sum(passed, scratch.transposed[1][0], gate_gradients, 1, 2 * WIDTH)
                scale_and_add(carried, 1, passed, 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def train_matrices(self) -> cython.void:
        one: cython.float = 1
        half: cython.int
        source: cython.int
        for half in range(2):
            self.train_fixed(BIAS_VECTORS + half, half, cython.address(one), 0)
            for source in range(2 * WIDTH):
                vector: cython.int = matrix_vector(half, source)
                self.train_fixed(vector, half, self.scratch.inputs[0] + source, 2 * WIDTH)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def train_fixed(
        self,
        vector: cython.int,
        half: cython.int,
        inputs: cython.pointer[cython.float],
        stride: cython.int,
    ) -> cython.void:
        """A step of RMSprop, with a moving mean square for the whole vector."""
        gradient = cython.declare(cython.float[WIDTH])
        weighted_sum(gradient, self.scratch.gate_gradients[half][0], inputs, stride, STEPS)
        squares: cython.pointer[cython.float] = self.squares + 2 * vector
        squares[0] += (
            dot(gradient, gradient, WIDTH) / WIDTH + cython.cast(cython.float, 1e-8) - squares[0]
        ) * cython.cast(cython.float, 0.005)
        rate: cython.float = self.rate * GATE_RATE * (1 + half)
        scale_and_add(
            self.vectors + WIDTH * vector,
            1 - rate * MATRIX_DECAY,
            gradient,
            rate / sqrtf(squares[0]),
        )
