"""Training the recurrent network, in floats, by propagating errors back through a few tokens.

It learns what to add to an offset: a weakened form of what the counts say. That predicts better
than adding to the counts at full strength, or than learning alone.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import add_scaled, dot
from cython.cimports.codec._kernels.region import Region
from cython.cimports.codec._models.counts.parts.layout import (
    ASKERS,
    BIAS_VECTORS,
    FEATURES,
    FIXED_VECTORS,
    GOES_ON,
    MATRIX_VECTORS,
    MOST_QUESTIONS,
    PAIRED,
    STEPS,
    TALLIES,
    TOKENS,
    WIDTH,
    Entry,
    Lesson,
    Lore,
    Part,
    Question,
    Wording,
    Workbench,
    combine,
    nudge,
    saturate,
)
from cython.cimports.libc.math import sqrtf
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy, memset

if not cython.compiled:
    from codec._models.counts.parts.arithmetic import logistic, mixed, nearest_byte
    from codec._models.counts.parts.index import least_rows, way_to
    from codec._models.counts.parts.lexicon import item_at, look_up
    from codec._models.counts.parts.recurrent import matrix_vector, token_vector
    from codec._models.counts.parts.sample import Excerpts
    from codec._models.counts.parts.words import context_keys, read_code, start_wording


ASKER_RATE = cython.declare(cython.float, 0.15)
TOKEN_RATE = cython.declare(cython.float, 0.4)
GATE_RATE = cython.declare(cython.float, 0.0005)  # The candidates' matrix learns twice as fast.
ASKER_PULL = cython.declare(cython.float, 42)  # Towards 0, over all of a vector's uses in one pass.
TOKEN_PULL = cython.declare(cython.float, 3)
MATRIX_PULL = cython.declare(cython.float, 0.04)
DROPOUT = cython.declare(
    cython.float, 0.2
)  # The share of the state that a token's questions do not see.
LEAST_ERROR = cython.declare(cython.float, 0.01)  # A smaller one teaches too little for its time.


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def uniform(number: uint32_t) -> cython.float:
    """From -1 to 1, the same for the same `number`."""
    return cython.cast(cython.float, mixed(mixed(number, 1), 2) >> 16) / 32768 - 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def share(gate: cython.float) -> cython.float:
    """Of the way to its candidate that a lane moves. A bare number would make this a double."""
    return (gate + cython.cast(cython.float, 1)) * cython.cast(cython.float, 0.5)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def slope(saturated: cython.float) -> cython.float:
    return cython.cast(cython.float, 1) - saturated * saturated


@cython.final
@cython.cclass
class Teacher:
    """`uses` says how often the sample uses each vector that a lexicon lists."""

    sample: Excerpts
    lore: cython.pointer[Lore]
    regions: list
    count: cython.size_t
    vectors: cython.pointer[cython.float]
    squares: cython.pointer[
        cython.float
    ]  # For each vector: a sum of squares, and how hard each use pulls it to 0.
    lesson: cython.pointer[Lesson]
    bench: cython.pointer[Workbench]
    offsets: cython.schar[::1]
    asked: cython.size_t  # Of the offsets.
    lessons: uint32_t
    copies: uint32_t  # Of the piece in hand.
    rate: cython.float

    def __init__(
        self,
        sample: Excerpts,
        offsets: cython.schar[::1],
        uses: uint32_t[::1],
        token_vectors: cython.size_t,
    ) -> None:
        self.sample, self.lore, self.offsets = sample, sample.lore, offsets
        self.count = sample.tables.vector_count
        if self.count != FIXED_VECTORS + cython.cast(cython.size_t, len(uses)):
            raise ValueError("the uses are those of other lexicons")
        sizes = (
            4 * WIDTH * self.count,
            8 * self.count,
            cython.sizeof(Lesson),
            cython.sizeof(Workbench),
        )
        self.regions = list(map(Region, sizes))
        self.vectors = cython.cast(
            cython.pointer[cython.float], cython.cast(Region, self.regions[0]).data
        )
        self.squares = cython.cast(
            cython.pointer[cython.float], cython.cast(Region, self.regions[1]).data
        )
        self.lesson = cython.cast(cython.pointer[Lesson], cython.cast(Region, self.regions[2]).data)
        self.bench = cython.cast(
            cython.pointer[Workbench], cython.cast(Region, self.regions[3]).data
        )
        at: cython.size_t
        for at in range(self.count):
            self.squares[2 * at] = 1 if at < FIXED_VECTORS else 0.1
        for at in range(FIXED_VECTORS, self.count):
            pull: cython.float = ASKER_PULL if at < self.count - token_vectors else TOKEN_PULL
            self.squares[2 * at + 1] = pull / uses[at - FIXED_VECTORS]
        lane: cython.int
        for lane in range(WIDTH):  # Some lanes start slow and others quick.
            self.vectors[WIDTH * BIAS_VECTORS + lane] = 2.5 * (
                cython.cast(cython.float, lane) / (WIDTH // 2) - 1
            )
        for lane in range(WIDTH * MATRIX_VECTORS, WIDTH * FIXED_VECTORS):
            self.vectors[lane] = uniform(lane) / 8
        for at in range(WIDTH * (self.count - token_vectors), WIDTH * self.count):
            self.vectors[at] = uniform(at) / 8
        for lane in range(1024 + WIDTH):
            self.bench.dropout[lane] = (uniform(lane) + 1 > 2 * DROPOUT) / (1 - DROPOUT)

    def run(self, start: cython.size_t, stop: cython.size_t, rate: cython.float) -> None:
        """Goes through some of the sample's pieces. Each pass must take them in order from 0."""
        sample: Excerpts = self.sample
        wording = cython.declare(Wording)
        piece: cython.size_t
        at: cython.size_t
        self.rate, self.asked = rate, self.asked * (start > 0)
        with cython.nogil:
            for piece in range(start, min(stop, sample.count)):
                start_wording(cython.address(wording))
                self.copies = sample.copies[piece]
                last: uint32_t = sample.lasts[piece]
                for at in range(sample.starts[piece], sample.starts[piece + 1]):
                    if wording.token.ending != GOES_ON:
                        self.add_token(cython.address(wording), at == sample.starts[piece])
                    self.add_questions(cython.address(wording), last, sample.codes[at])
                    last = sample.codes[at]
                    read_code(cython.address(wording), last, self.lore.script)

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
    def add_token(self, wording: cython.pointer[Wording], fresh: cython.bint) -> cython.void:
        lesson: cython.pointer[Lesson] = self.lesson
        if lesson.steps == STEPS:
            self.learn()
            lesson.steps = 0
        index: cython.int
        for index in range(FEATURES):
            lesson.vectors[lesson.steps][index] = token_vector(self.lore, wording.token.keys[index])
            self.fetch(lesson.vectors[lesson.steps][index])
        lesson.fresh[lesson.steps] = fresh
        lesson.steps += 1
        lesson.ends[lesson.steps] = lesson.ends[lesson.steps - 1]

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def add_questions(
        self, wording: cython.pointer[Wording], last: uint32_t, symbol: uint32_t
    ) -> cython.void:
        """One for each fork that `Practice` noted an offset at."""
        keys = cython.declare(uint32_t[TOKENS])
        entries = cython.declare(Entry[ASKERS])
        context_keys(wording, last, keys)
        index: cython.int
        for index in range(ASKERS):
            entries[index] = look_up(self.lore.lexicons + TALLIES + index, keys[TALLIES + index])
        part: cython.pointer[Part] = self.lore.parts + last
        way: uint64_t = way_to(part, symbol, least_rows(part, self.copies))
        end: cython.pointer[uint32_t] = self.lesson.ends + self.lesson.steps
        fork: int32_t = part.top
        while fork >= 0:
            question: cython.pointer[Question] = self.lesson.questions + end[0]
            for index in range(ASKERS):
                question.vectors[index] = item_at(entries + index, self.lore.forks[fork].flag)
            question.offset, question.bit = (
                self.offsets[self.asked] * cython.cast(cython.float, 0.125),
                way & 1,
            )
            end[0] += end[0] < MOST_QUESTIONS
            self.asked += 1
            fork, way = self.lore.forks[fork].child[way & 1], way >> 1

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
            nudge(total, 1, self.vectors + WIDTH * cython.cast(cython.size_t, vectors[index]), 1)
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
        nudge(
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
            self.go_forward(step)
            self.answer(step)
        if self.lessons % 8 == 0:  # The matrices change too slowly for this lag to matter.
            self.transpose()
        self.go_back()
        self.train_matrices()
        memcpy(self.bench.inputs[0], self.bench.inputs[STEPS], 8 * WIDTH)
        self.lessons += 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def go_forward(self, step: cython.int) -> cython.void:
        inputs: cython.pointer[cython.float] = self.bench.inputs[step]
        gates: cython.pointer[cython.float] = self.bench.gates[step]
        after: cython.pointer[cython.float] = self.bench.inputs[step + 1] + WIDTH
        self.add_up(inputs, self.lesson.vectors[step], FEATURES)
        if self.lesson.fresh[step]:
            memset(inputs + WIDTH, 0, 4 * WIDTH)
        half: cython.int
        for half in range(2):
            matrix: cython.pointer[cython.float] = self.vectors + WIDTH * matrix_vector(half, 0)
            combine(gates + WIDTH * half, matrix, inputs, 1, 2 * WIDTH)
        add_scaled(gates, self.vectors + WIDTH * BIAS_VECTORS, 1, 2 * WIDTH)
        saturate(gates)
        lane: cython.int
        for lane in range(WIDTH):
            distance: cython.float = gates[WIDTH + lane] - inputs[WIDTH + lane]
            after[lane] = inputs[WIDTH + lane] + share(gates[lane]) * distance

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def answer(self, step: cython.int) -> cython.void:
        """Trains the vectors of a token's questions, and notes what they blame its state for."""
        state = cython.declare(cython.float[WIDTH])
        blame = cython.declare(cython.float[WIDTH])
        total = cython.declare(cython.float[WIDTH])
        bench: cython.pointer[Workbench] = self.bench
        questions: cython.pointer[Question] = self.lesson.questions
        kept: cython.pointer[cython.float] = bench.dropout + (mixed(self.lessons, step) >> 22)
        lane: cython.int
        for lane in range(WIDTH):
            state[lane], blame[lane] = bench.inputs[step + 1][WIDTH + lane] * kept[lane], 0
        missed: uint32_t = 0
        at: uint32_t
        index: cython.int
        for at in range(self.lesson.ends[step], self.lesson.ends[step + 1]):
            self.fetch(questions[at + 4].vectors[0])
            self.fetch(questions[at + 4].vectors[1])
            self.add_up(total, questions[at].vectors, ASKERS)
            bench.errors[at] = questions[at].offset + dot(total, state, WIDTH)
        for at in range(self.lesson.ends[step], self.lesson.ends[step + 1]):
            bench.errors[at] = questions[at].bit - logistic(bench.errors[at])
            bench.missed[missed] = at
            missed += abs(bench.errors[at]) > LEAST_ERROR
        square: cython.float = dot(state, state, WIDTH) / WIDTH
        for at in range(missed):
            vectors: cython.pointer[uint32_t] = questions[bench.missed[at]].vectors
            error: cython.float = bench.errors[bench.missed[at]]
            self.add_up(total, vectors, ASKERS)
            nudge(blame, 1, total, error)
            for index in range(ASKERS):
                self.train_vector(
                    vectors[index], state, error, error * error * square, ASKER_RATE * self.rate
                )
        for lane in range(WIDTH):
            bench.blame[step][lane] = blame[lane] * kept[lane]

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
                self.bench.transposed[source // WIDTH][target][source % WIDTH] = weight

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def go_back(self) -> cython.void:
        carried = cython.declare(cython.float[WIDTH])  # The blame on the state, from later tokens.
        slopes = cython.declare(cython.float[PAIRED])
        passed = cython.declare(cython.float[WIDTH])
        bench: cython.pointer[Workbench] = self.bench
        memset(carried, 0, 4 * WIDTH)
        step: cython.int
        lane: cython.int
        for step in range(STEPS - 1, -1, -1):
            for lane in range(WIDTH):
                blame: cython.float = carried[lane] + bench.blame[step][lane]
                gate: cython.float = bench.gates[step][lane]
                candidate: cython.float = bench.gates[step][WIDTH + lane]
                distance: cython.float = candidate - bench.inputs[step][WIDTH + lane]
                slopes[lane] = blame * distance * slope(gate) * cython.cast(cython.float, 0.5)
                slopes[WIDTH + lane] = blame * share(gate) * slope(candidate)
                carried[lane] = blame * share(-gate)
            memcpy(bench.slopes[0][step], slopes, 4 * WIDTH)
            memcpy(bench.slopes[1][step], slopes + WIDTH, 4 * WIDTH)
            combine(passed, bench.transposed[0][0], slopes, 1, 2 * WIDTH)
            square: cython.float = dot(passed, passed, WIDTH) / WIDTH
            for lane in range(FEATURES):
                self.train_vector(
                    self.lesson.vectors[step][lane], passed, 1, square, TOKEN_RATE * self.rate
                )
            if step == 0 or self.lesson.fresh[step]:
                memset(carried, 0, 4 * WIDTH)
            else:
                combine(passed, bench.transposed[1][0], slopes, 1, 2 * WIDTH)
                nudge(carried, 1, passed, 1)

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
                self.train_fixed(vector, half, self.bench.inputs[0] + source, 2 * WIDTH)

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
        """A step of RMSprop, with a fading mean square for the whole vector."""
        gradient = cython.declare(cython.float[WIDTH])
        combine(gradient, self.bench.slopes[half][0], inputs, stride, STEPS)
        squares: cython.pointer[cython.float] = self.squares + 2 * vector
        squares[0] += (
            dot(gradient, gradient, WIDTH) / WIDTH + cython.cast(cython.float, 1e-8) - squares[0]
        ) * cython.cast(cython.float, 0.005)
        rate: cython.float = self.rate * GATE_RATE * (1 + half)
        nudge(
            self.vectors + WIDTH * vector,
            1 - rate * MATRIX_PULL,
            gradient,
            rate / sqrtf(squares[0]),
        )
