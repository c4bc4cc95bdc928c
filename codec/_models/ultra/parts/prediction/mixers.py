"""From the inputs to the probability of a 1, and learning from the bit.

1. A base mixer weighs all inputs. If its logit is beyond ±7 the decision is *easy*, and stages 2
   to 4 are skipped.
2. Each of 14 selectors picks a row of weights that corrects that logit, so a new row does no harm.
3. A second layer mixes the corrected logits.
4. Six adaptive probability maps (APMs) add to the result. Each is a curve of 16 knots.
5. From a logit of 5 on, the unlikely bit's probability is calibrated by how often it has come.

Logits are natural ones, held within ±14. Weights learn by RMSProp.
"""

import cython
from cython.cimports.codec._kernels.prefetch import prefetch
from cython.cimports.codec._kernels.reals import (
    RmsProp,
    add_scaled,
    clamp,
    descend,
    dot,
    inverse_root,
    single,
    squash,
)
from cython.cimports.codec._models.ultra.parts.layout import (
    APMS,
    BASE_INPUT,
    CONTEXTS,
    EASY_LOGIT,
    INPUTS,
    MATCHES,
    MAX_LOGIT,
    NO_INPUT,
    NODE_INPUTS,
    SELECTORS,
    STATE_INPUTS,
    Config,
    Features,
    State,
    Step,
    WeightSet,
)
from cython.cimports.libc.stdint import int32_t, uint32_t, uint64_t
from cython.cimports.libc.string import memcpy

if not cython.compiled:
    from codec._models.ultra.parts.features.hashing import hash_of
    from codec._models.ultra.parts.prediction.network import train_readout


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def describe_contexts(
    step: cython.pointer[Step], features: cython.pointer[Features]
) -> cython.void:
    """Sums up for the selectors which contexts are known, and which are deterministic."""
    features.found = features.sorts[0] = features.sorts[1] = 0
    index: cython.int
    for index in range(8):
        features.found += step.sorts[index] != 0
    for index in range(6):
        features.sorts[0] = 3 * features.sorts[0] + step.sorts[1 + index]
        features.sorts[1] = 3 * features.sorts[1] + step.sorts[8 + index]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def choose_rows(state: cython.pointer[State]) -> cython.void:
    """Also picks the curves, whose fetches then have time."""
    step: cython.pointer[Step] = cython.address(state.step)
    describe_contexts(step, cython.address(state.past.features))
    salt: uint32_t = state.config.salt + state.tree.salt
    index: cython.int
    line: cython.int
    for index in range(SELECTORS):
        hashed: uint64_t = hash_of(state, state.config.selectors + index, salt)
        step.rows[index] = state.tables.rows + INPUTS * (hashed >> 32 & state.tables.row_mask)
        for line in range(0, INPUTS, 16):
            prefetch(step.rows[index] + line)
    for index in range(APMS):
        hashed = hash_of(state, state.config.apms + index, salt)
        step.curves[index] = state.tables.curves + 16 * (hashed >> 32 & state.tables.curve_mask)
        prefetch(step.curves[index])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def centre_inputs(state: cython.pointer[State], base: cython.float) -> cython.void:
    """Inputs mostly say the same, which slows learning, so the rows see how they differ."""
    step: cython.pointer[Step] = cython.address(state.step)
    memcpy(step.centred, step.inputs, cython.sizeof(step.inputs))
    index: cython.int
    for index in range(CONTEXTS):
        known: int32_t = step.sorts[index] + 1 >> 1
        step.centred[STATE_INPUTS + index] -= cython.cast(cython.float, known) * base
        step.centred[NODE_INPUTS + index] -= cython.cast(cython.float, known) * (base * single(0.4))
    step.centred[BASE_INPUT] = base


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def mix_rows(state: cython.pointer[State], base: cython.float) -> cython.float:
    step: cython.pointer[Step] = cython.address(state.step)
    index: cython.int
    for index in range(SELECTORS):
        step.logits[index] = base + dot(step.rows[index], step.centred, INPUTS)
    step.logits[SELECTORS] = base
    for index in range(16):
        step.logits[index] = clamp(step.logits[index], MAX_LOGIT)
    mean: cython.float = 0
    for index in range(SELECTORS):
        mean += step.logits[index]
    mean /= single(SELECTORS)
    for index in range(16):
        step.final_inputs[index] = step.logits[index] - mean
    step.final_inputs[15] = mean * single(0.2)
    step.finals[0] = state.weight_set.finals[state.past.features.node]
    step.finals[1] = state.weight_set.finals[256 + state.past.features.found]
    step.finals[2] = state.weight_set.finals[256 + 9]
    logit: cython.float = mean
    for index in range(3):
        logit += dot(step.finals[index], step.final_inputs, 16)
    return clamp(logit, MAX_LOGIT)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def apply_apms(step: cython.pointer[Step], logit: cython.float) -> cython.float:
    """A curve has 16 knots, from a logit of -12 to 12, and all curves add to the logit."""
    place: cython.float = (clamp(logit, single(11.9)) + single(12)) * single(0.625)
    knot: int32_t = cython.cast(int32_t, place)
    step.share = place - cython.cast(cython.float, knot)
    below: cython.float = 0
    above: cython.float = 0
    index: cython.int
    for index in range(APMS):
        step.curves[index] += knot
        below += step.curves[index][0]
        above += step.curves[index][1]
    return clamp(logit + (below * (single(1) - step.share) + above * step.share), MAX_LOGIT)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def width_of_one(state: cython.pointer[State]) -> uint32_t:
    """The probability of a 1, of 2**24. Leaves in `step` what `learn_decision` needs."""
    step: cython.pointer[Step] = cython.address(state.step)
    logit: cython.float = clamp(dot(state.weight_set.base, step.inputs, INPUTS), MAX_LOGIT)
    step.is_easy = logit * logit > single(EASY_LOGIT * EASY_LOGIT)
    if step.is_easy:
        step.mixer_p = squash(logit)
    else:
        choose_rows(state)
        centre_inputs(state, logit)
        logit = mix_rows(state, logit)
        step.mixer_p = squash(logit)
        logit = apply_apms(step, logit)
    step.likely_bit = logit > single(0)
    confidence: cython.float = logit if step.likely_bit else -logit
    step.p_unlikely = squash(-confidence)
    step.calibration_index = 32 * cython.cast(int32_t, confidence) + state.past.features.m[0]
    p_unlikely: cython.float = step.p_unlikely
    if confidence >= single(5):
        counts: cython.pointer[cython.float] = state.weight_set.calibration[step.calibration_index]
        p_unlikely *= (counts[0] + single(1)) / (counts[1] + single(1))
    width: uint32_t = 1 + cython.cast(
        int32_t, clamp(p_unlikely, single(0.5)) * single((1 << 24) - 2)
    )
    return (1 << 24) - width if step.likely_bit else width


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def shared_error(own: cython.float, joint: cython.float, share: cython.float) -> cython.float:
    """Each part learns to be right alone, and also to correct the error of the whole."""
    return own + (joint - own) * share


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def train_rows(state: cython.pointer[State], error: cython.float) -> cython.void:
    """A weight's rate is its row's times its input's, which is far cheaper than one of its own."""
    step: cython.pointer[Step] = cython.address(state.step)
    weight_set: cython.pointer[WeightSet] = state.weight_set
    optimiser: RmsProp = state.config.row_optimiser
    square: cython.float = error * error
    weight_set.squared_errors = weight_set.squared_errors * single(0.9999) + square
    scale: cython.float = single(1) / (weight_set.squared_errors + single(1))
    index: cython.int
    for index in range(INPUTS):
        value: cython.float = step.centred[index]
        moment: cython.float = weight_set.moments[index] * single(0.9999) + (
            square * value * value + single(1e-12)
        )
        weight_set.moments[index] = moment
        step.centred[index] = value * inverse_root(moment * scale + single(0.3))
    for index in range(SELECTORS):
        row: cython.pointer[cython.float] = step.rows[index]
        own: cython.float = step.logits[index]
        squares: cython.float = row[NO_INPUT] * optimiser.retention + (own * own + single(1e-12))
        add_scaled(
            row,
            step.centred,
            own * optimiser.rate * inverse_root(squares + optimiser.damping),
            INPUTS,
        )
        row[NO_INPUT] = squares


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def train_mixers(
    state: cython.pointer[State], target: cython.float, error: cython.float
) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    config: cython.pointer[Config] = cython.address(state.config)
    train_readout(state, shared_error(target - step.network_p, error, single(0.6)))
    if step.is_easy:
        descend(state.weight_set.base, step.inputs, error, config.base_optimiser, INPUTS)
        return
    index: cython.int
    for index in range(16):
        step.logits[index] = shared_error(target - squash(step.logits[index]), error, single(0.85))
    train_rows(state, error)
    descend(
        state.weight_set.base, step.inputs, step.logits[SELECTORS], config.base_optimiser, INPUTS
    )
    for index in range(3):
        descend(step.finals[index], step.final_inputs, error, config.final_optimiser, 16)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def learn_decision(state: cython.pointer[State], bit: uint32_t) -> cython.void:
    step: cython.pointer[Step] = cython.address(state.step)
    missed: cython.bint = bit != step.likely_bit
    counts: cython.pointer[cython.float] = state.weight_set.calibration[step.calibration_index]
    counts[0] += cython.cast(cython.float, missed)
    counts[1] += step.p_unlikely
    if counts[0] > single(64):
        counts[0] *= single(0.5)
        counts[1] *= single(0.5)
    size: cython.float = single(1) - step.p_unlikely if missed else step.p_unlikely
    depth: uint32_t = state.past.features.depth
    step.errors[depth] = size if bit else -size
    if depth < 8:
        error_level: uint32_t = (
            (size > single(0.12)) + (size > single(0.42)) + (size > single(0.75))
        )
        step.error_log |= error_level << 2 * depth
    index: cython.int
    if not step.is_easy:
        change: cython.float = step.errors[depth] * state.config.apm_rate
        for index in range(APMS):
            step.curves[index][0] += change * (single(1) - step.share)
            step.curves[index][1] += change * step.share
    error: cython.float = cython.cast(cython.float, bit) - step.mixer_p
    if error * error > state.config.tolerance:
        train_mixers(state, cython.cast(cython.float, bit), error)
    state.past.features.misses |= missed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def initialise_mixers(weight_set: cython.pointer[WeightSet]) -> cython.void:
    index: cython.int
    for index in range(INPUTS):
        weight_set.base[index] = single(0.02) if index < CONTEXTS else single(0.005)
    for index in range(128 * MATCHES):
        # 0.7 where the match predicts a 1, and 0.3 where it predicts a 0.
        weight_set.match_maps[index] = cython.cast(uint32_t, 0xB3 if index & 2 else 0x4D) << 24
