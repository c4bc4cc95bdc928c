# The engine's constants and state. A "vector" is 16 int16 lanes: lane n is node n of a nibble's
# binary tree (the root is 1, and n has the children 2n and 2n + 1), and lane 0 is spare.
from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

cpdef enum:
    MAX_CONTEXTS = 40
    MAX_MATCHES = 4
    MAX_MISSES = 8  # After more wrong bytes, a match is dropped.
    MAX_INPUTS = 44
    INPUT_LANES = 48  # MAX_INPUTS, to whole vectors.
    MAX_SELECTORS = 16
    GROUPS = 33  # Inner nodes of a binarisation, each one 16-way step.
    KEPT_FIELDS = 32
    NESTING = 16
    LOCAL_ENTRIES = 8192
    EXCLUDED = 49  # The confidence of a match whose byte a failed bypass has ruled out.
    CONFIDENCES = 50
    ROW_FASTEST_AGE = 300  # An untied row learns four times as fast for this many updates,
    ROW_FAST_AGE = 3000  # and twice as fast up to this many.
    # A weight set starts with its Schedule. An untied one goes on with each input's own vectors,
    # for first steps and again for later ones. A context has 16 weights, 16 linear weights and 256
    # biases; a match has a weight for each confidence, and a bias for each confidence and nibble.
    CONTEXT_VECTORS = 297  # Nine spare ones keep the inputs out of each other's cache sets.
    MATCH_VECTORS = 851
    GAINS = 64  # For each input of a tied mixer: by a slot's state, or a match's confidence.
    HISTORY_BIASES = 256
    MATCH_BIASES = 800
    AGES = 16  # Of a tied row.
    MAX_STREAMS = 4
    SCHEDULE_BYTES = 32  # The Schedule that starts a weight set takes a whole vector.
    STREAKS = 65536
    MISS_RATES = 128
    MODRM_FORM = 8  # As in codec/_kernels/x86_opcodes.py.
    PREFIX_FORM = 32

# What is known of the past, 64 bits each. terms.py names their bytes.
cpdef enum:
    NOTHING, RECENT, OLDER, EXPECTED, MATCHES, FOUND
    WORD, WORD1, WORD2, WORD3, SHAPE, MARKS, LETTERS, STEM
    FOLLOWERS1, FOLLOWERS2, FOLLOWERS3, WORD_FOLLOWER
    LINE, FIELD, FIELD_TEXT, FIELD1, FIELD2, FIELD3, FIELD_ABOVE, FIELD_FIRST
    ENCLOSING, KEY, RECORD, EXTRAPOLATIONS, INSTRUCTION, OPCODES, BASES
    SYMBOL, SYMBOLS, CHARS, OLDER_CHARS, OWED, LOCAL, POSITION, PART, PRIOR
    STRAND, OPPOSITE_STRAND, BASE_COUNT, CODON, REPEATS
    NAME, NAMES, GAP, TOPICS, LINE_TEXT, NUMBER, OLDER_FIELDS, SURPRISES
    FEATURES

cpdef enum:  # The engine has a loop for each variant of configuration.
    UNTIED  # The mixer of mixer.py.
    TIED  # That of tied_mixer.py.
    SMALL  # The same, with one match, at most 16 inputs, and no node weights.

# The scanners that a configuration switches on.
cpdef enum:
    SCAN_WORDS = 1
    SCAN_FOLLOWERS = 2
    SCAN_LINES = 4
    SCAN_FIELDS = 8
    SCAN_NESTING = 16
    SCAN_RECORDS = 32
    SCAN_X86 = 64
    SCAN_BASES = 128
    SCAN_SYMBOLS = 256
    SCAN_NUMBERED = 512
    SCAN_CHARS = 1024
    SCAN_LOCAL = 2048
    SCAN_REPEATS = 4096
    SCAN_NAMES = 8192

cdef struct Terms:  # A list of contexts, each made of three masked features.
    uint64_t salts[MAX_CONTEXTS]
    uint64_t masks[3][MAX_CONTEXTS]
    uint64_t features[3][MAX_CONTEXTS]

cdef struct Config:
    Terms contexts, selectors
    uint32_t pair_count  # The contexts before the first that has a third term.
    uint32_t scanners, context_count, match_count, selector_count, linear_count
    uint32_t match_input_count  # The matches, and after them a scanner's two auxiliary ones.
    uint32_t match_shifts[MAX_MATCHES]
    int16_t count_rates[16]  # Tables by a lane's count, each written twice for `pick`.
    int16_t count_odds[16]
    int32_t first_weight, weight_rate, bias_rate, boost, half_life, overshoot
    uint32_t mixer_update_limit  # A step at least this wide trains the mixer one time in 16.
    uint32_t bypass_limit  # The bypass is taken at a lower miss rate than this; 0 for never.
    uint32_t stationary  # 1 if slots that saw several nibbles count visits, not recency.
    uint32_t is_separate  # 1 if a match waits until its sequence is as long as it looks back.
    uint32_t bypass_length  # The bytes that a match must have got right to try the bypass.
    uint32_t slot_update_limit  # A step at least this wide writes its slots one time in 16.
    uint64_t salt
    uint32_t variant
    uint32_t nodewise  # 1 if a tied mixer's inputs also have a weight for each node.
    uint32_t zero_as  # The byte that scanners of text take a zero for.
    uint32_t early_count  # The tied rows of the first so many selectors are fetched a step ahead.

cdef struct Binarisation:
    int16_t children[GROUPS * 16]  # A byte, or minus the next group.
    uint16_t nibbles[256]  # A byte's steps, the first in the low bits.
    uint64_t salt

cdef struct Match:
    uint64_t hash
    uint32_t pointer  # Where the expected byte lies in the history; 0 for no match.
    uint32_t length, misses, expected, confidence

cdef struct Context:
    uint64_t features[FEATURES]
    Match matches[MAX_MATCHES]
    uint32_t position  # Bytes in the history, modulo 2**32.
    uint32_t symbol_byte  # Which byte of a wide symbol comes next.
    uint32_t line_start, last_line_start, field, field_start, above, quoted
    uint32_t field_starts[KEPT_FIELDS]
    uint32_t field_texts[KEPT_FIELDS]
    uint32_t depth, tag
    uint32_t openers[NESTING]
    uint32_t column, phase, operand_bytes
    uint16_t local[LOCAL_ENTRIES]  # Last, so that a query need not copy it.

cdef struct MissRate:  # How often predictions of one class were wrong.
    uint32_t probability  # Of 2**30.
    uint32_t count

cdef struct BypassStats:  # How often the first match was right.
    MissRate miss_rates[MISS_RATES]
    uint8_t streaks[STREAKS]  # Successes in a row, up to 127, and 128 more after any failure.

cdef struct Prediction:  # The first match's byte, and where to record the outcome.
    uint8_t* streak  # NULL if there is no prediction.
    MissRate* miss_rate
    uint32_t byte, is_confident

cdef struct Tables:
    int16_t* slots
    uint64_t slot_lines
    uint8_t* history
    uint32_t history_mask
    uint64_t* candidates
    uint32_t candidate_mask
    uint32_t* followers
    uint32_t follower_mask
    int16_t* own  # The current configuration's weight set.
    int16_t* gains[2]  # In a tied weight set: those of first steps, and of later ones.
    int16_t* biases[2]
    int16_t* node_weights  # By group and input.
    BypassStats* bypass_stats  # The end of that weight set, if the bypass is on.
    int16_t* shared
    uint64_t tied_rows  # How many of the current configuration's rows fit there, less GROUPS.
    uint32_t shared_mask
    uint32_t parameter  # The run's stride or delimiter.

cdef struct Places:  # Where the contexts of one step lie in the slot table.
    uint16_t checks[INPUT_LANES]  # In their high bytes.
    int16_t* lines[INPUT_LANES]  # Past the last context, a blank line.
    int16_t* rows[MAX_SELECTORS]  # Of the selectors, in the tied mixer.

cdef struct Stream:  # A series of bytes on its way through the coder, between two steps.
    Places places
    uint64_t hashes[MAX_CONTEXTS]
    Context* context
    uint32_t group, prefix, depth  # The inner node reached, by the `depth` nibbles of `prefix`.
    uint32_t lookup_pending  # 1 if a byte has ended, and its candidates have yet to be read.
    Prediction prediction
    uint64_t padding[6]  # To whole cache lines.

cdef struct Step:  # What predicting leaves for learning. Lists go by input.
    int16_t inputs[INPUT_LANES * 16]
    int16_t seen[MAX_CONTEXTS * 16]  # The slots as they were read; zeros for the absent.
    int16_t p1[16]  # Each node's probability of a 1, less one half, times 2**16.
    int16_t present[INPUT_LANES]  # -1 if the slot was found, else 0.
    uint16_t sides[INPUT_LANES]  # The slot's place in its line: 0 or 16.
    uint16_t heads[INPUT_LANES]  # 256 times its check, plus its history.
    int16_t* slots[MAX_CONTEXTS]  # Where they will be written.
    int16_t* rows[MAX_SELECTORS]
    # Of the tied mixer:
    uint16_t gain_places[INPUT_LANES]
    uint16_t bias_places[INPUT_LANES]  # In quarters of a vector.
    int16_t gains[INPUT_LANES]
    int16_t tied_weights[INPUT_LANES]
    int16_t* node_weights
    # Of the untied one:
    int16_t* linear_weights[MAX_CONTEXTS]
    int16_t* weights[MAX_INPUTS]
    int16_t* biases[MAX_INPUTS]

cdef struct Workspace:  # All that the engine uses from step to step, but for the tables.
    Stream streams[1 + MAX_STREAMS]  # The first codes in order, and the others interleave.
    Step step
    Config config
    Binarisation binarisation
    Tables tables

cdef struct Interval:  # A node, or from 16 on a leaf, and its share of the coder's range.
    uint32_t node, low, width

cdef struct Schedule:  # The current learning rates. It starts a weight set.
    uint32_t steps
    int16_t weight_rate, bias_rate

cdef struct RowRates:  # Follows the Schedule. Then come the gains, biases and any node weights.
    int16_t bias_rates[AGES]  # Of a row's bias, by its age.
    int16_t weight_scales[AGES]  # Of its weights: how much faster than the gains, times 2**13.

cdef struct CoderState:  # The coder's own context, and its random number generator.
    Context context
    uint64_t rng

cdef extern from *:
    # Odd multipliers that scatter bits upwards: the fractional bits of the roots of 2, 3, 5 and 7.
    const uint64_t SCATTER1 "0x6A09E667F3BCC909ULL"
    const uint64_t SCATTER2 "0xBB67AE8584CAA73BULL"
    const uint64_t SCATTER3 "0x3C6EF372FE94F82BULL"
    const uint64_t SCATTER4 "0xA54FF53A5F1D36F1ULL"
