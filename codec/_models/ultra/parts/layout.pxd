# The engine's constants and state.
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from codec._kernels.reals cimport RmsProp

cdef enum:
    CONTEXTS = 48
    HASHED_MATCHES = 4  # Match models that look up a hash of the context.
    LINKS = 2  # Those that follow links between tokens.
    MATCHES = HASHED_MATCHES + LINKS
    SELECTORS = 14  # With the base mixer and their mean, they fill the second layer's 16 inputs.
    APMS = 6
    EMBEDDED = 20
    HIDDEN = 128
    STATES = 336  # 320, and spare ones that keep the contexts out of each other's cache sets.
    RUN_STATES = 400  # Likewise 369.
    NO_RUN_STATE = 368  # Of a context whose last byte is ruled out.
    VARIED = 128  # In place of an entry's run, once its context has seen two different bytes.
    RECENT_CELLS = 32
    NESTING = 32
    MAX_LOGIT = 14
    EASY_LOGIT = 7  # Beyond this, the base mixer's logit is final.
    FIRST_COUNTS = 65536
    MODRM_FORM = 8  # As in codec/_kernels/x86_opcodes.py.
    PREFIX_FORM = 32

# Where each group of inputs starts.
cdef enum:
    STATE_INPUTS = 0
    RESIDUAL_INPUTS = CONTEXTS
    NODE_INPUTS = 2 * CONTEXTS
    RUN_INPUTS = 3 * CONTEXTS
    MATCH_INPUTS = 4 * CONTEXTS
    NETWORK_INPUT = MATCH_INPUTS + 2 * MATCHES
    CONSTANT_INPUT, BASE_INPUT
    NO_INPUT  # Always 0, so a row can keep its sum of squared errors in place of that weight.
    INPUTS

# What a follower is for, which keeps the scanners' entries apart. 0 to 2 are for the orders.
cdef enum:
    AFTER_WORD = 3
    AFTER_SHAPE, NEXT_WORD
    UPPER_CELL = 7
    UPPER_UPPER_CELL, CELL_START
    TOKEN_SITE = 10  # One for each link.
    CELL_SCORES = 12  # One for each of three criteria.
    CELL_PAIR = 15
    PURPOSES

# How bytes make characters.
cdef enum:
    BYTES, UTF8, UTF16, NUMBERED, WIDE

# What a match follows.
cdef enum:
    COPY, STRAND, OPPOSITE_STRAND

# Classes of characters, in the order of characters.py.
cdef enum:
    NO_CLASS, SMALL, CAPITAL, DIGIT, BLANK, NEWLINE, STOP, PAUSE, QUOTE, OPENER, CLOSER, BINDER
    DASH, CONTROL, SIGN, WIDE_SIGN
    VOWEL = 16  # A flag beside the class.

# All that a context set may name. Stored frames depend on these names, which salt the hashes.
# An array's members count from 1, the latest first: o[0] is "o1".
cdef struct Features:
    uint32_t none
    uint32_t partial  # The bytes of an unfinished character,
    uint32_t pending  # and how many it lacks.
    uint32_t o[24]  # Orders: hashes of the last 1 to 24 characters.
    uint32_t flat[10]  # The same in lower case, with any white space as one blank.
    uint32_t c[4]  # Single characters.
    uint32_t after[3]  # The two characters that last followed o1, o2 and o3,
    uint32_t afterword, aftershape  # and `word` and `shape5`.
    uint32_t afterlong  # The four that followed o2.
    uint32_t word  # The letters so far, or between words the other characters.
    uint32_t w[3]  # Finished words.
    uint32_t ending[2]  # Their last two letters, or all of a short word.
    uint32_t gap, letters  # What lay before this word, and its length so far.
    uint32_t stem, longword, proper  # The last word's start; the last long and capitalised words.
    uint32_t successor  # The word that followed the last word the time before.
    uint32_t clause, vowels  # Words since a stop or comma; the pattern of the last six characters.
    uint32_t name  # With digits and underscores, and in its own case.
    uint32_t names[2]
    uint32_t number
    uint32_t numbers[2]
    uint32_t class1, class2, class4, class8  # The classes of the last so many characters.
    uint32_t shape3, shape5, shape8  # Classes, each run counted once.
    uint32_t mark1, mark2, mark4  # Punctuation.
    uint32_t column, room  # Characters in this line, and those left before the margin.
    uint32_t indent, indented  # Of this line, and of the last.
    uint32_t first, edges  # This line's first character, and the last line's first and last.
    uint32_t lead, parent  # This line's first name, and that of the nearest line indented less.
    uint32_t line, outline, line4  # Hashes of the line and of its classes; its number modulo 4.
    uint32_t up, upnext, upup  # Bytes in the lines above.
    uint32_t quote, opener, caller, commas  # In a quotation; the open bracket, its name and commas.
    uint32_t tag, closed  # The open XML element, and the element or call that last closed.
    uint32_t key, oldkey, cell, offset  # This cell's key, the key before, its hash and length.
    uint32_t head, upper, upperupper  # The row's first cell, and the last two with this key.
    uint32_t same  # A bit for each of the last four cells: whether it equalled its `upper`.
    uint32_t echo, echonext, agree  # The next two bytes of `upper`, and how well it has matched.
    uint32_t v[8]  # Finished cells.
    uint32_t partners[3]  # Earlier cells that best predict those with this key.
    uint32_t drift  # How far the cell's digits so far are from its echo's.
    uint32_t tokens  # Runs of letters, runs of digits and other characters in the cell so far.
    uint32_t count, steady  # The next digit if numbers here keep their step, and whether they did.
    uint32_t level, jitter  # The mean of the line's latest bytes, and how much they jump.
    uint32_t b[8]  # Single bytes.
    uint32_t high1, high2, high4, zeros  # The last bytes' high nibbles, and which were 00 or FF.
    uint32_t mod4, mod8  # The position.
    uint32_t stride, phase  # The width of a record, and the column in it.
    uint32_t n, nn, nw, ne, nhigh  # Bytes in the records above, by the compass.
    uint32_t plane, slope, curve, mean, step, surprise, trend  # Extrapolations and differences.
    uint32_t role, op, instruction  # In x86 code: the next byte's part, and hashes of those so far.
    uint32_t ops[3]
    uint32_t instructions[2]
    uint32_t bases[24]  # Hashes of the last 1 to 24 bases.
    uint32_t codon
    uint32_t e[MATCHES]  # 256 + the byte that each match expects, or 0,
    uint32_t m[MATCHES]  # and its rating, below 32.
    # These change with each decision.
    uint32_t node, depth, found, hints, cues, misses  # `hints`, `cues`: the matches' bits.
    uint32_t sorts[2]  # Which of some contexts are new, deterministic or varied.

cdef struct Bracket:
    uint32_t opener, caller, commas

cdef struct Match:
    uint32_t at  # The position of the byte that it expects, or 0.
    uint32_t length
    uint32_t misses  # A bit for each recent byte.

# What is known of the last token at a site. Its fields are entries of `followers`.
cdef struct Site:
    uint32_t start, token
    uint32_t source  # The site whose token it repeated,
    uint32_t hits  # and a bit for each of the last two times that this held.
    uint32_t value, step, digits
    uint32_t steady  # A bit for each of the last three times that the step held.

# What a break forgets.
cdef struct Past:
    Features features
    uint32_t start  # The position of the sequence's first byte.
    uint32_t last, last_flat, stem, tail, capitalised
    uint32_t line_starts[3]  # Counted from `start`.
    uint32_t width
    uint32_t leads[NESTING]  # By indent.
    Bracket brackets[NESTING]
    uint32_t tags[NESTING]
    uint32_t bracket_depth, tag_depth, naming_tag, closing_tag, echo_at
    uint32_t seen_at[256]
    uint32_t gaps[256]
    uint32_t candidate, votes  # For the stride.
    uint32_t part, left, immediate, escaped, modrm
    uint64_t strand, opposite
    Match matches[MATCHES]
    uint32_t token, token_sort, token_start, value, digits, level, jitter
    int32_t drift
    uint32_t recent_cells[RECENT_CELLS]  # The latest cells.
    uint32_t sites[LINKS]  # Where a token would start now,
    uint32_t token_sites[LINKS]  # and where the present one did.

cdef struct Terms:
    uint32_t salt
    uint32_t features[4]  # Offsets in Features, counted in numbers.

cdef struct Finder:
    Terms key
    uint32_t follows
    uint32_t bases  # The key's length, on a strand.

cdef struct Config:
    Terms contexts[CONTEXTS]
    Terms selectors[SELECTORS]
    Terms apms[APMS]
    Terms embedded[EMBEDDED]
    Finder finders[HASHED_MATCHES]
    Terms sites[LINKS]
    uint32_t context_count, encoding, salt
    uint32_t long_quotes  # Whether a quotation goes on in the next line.
    uint32_t ranks_cells  # It takes time, so only where a context names `partners`.
    RmsProp base_optimiser, row_optimiser, final_optimiser
    float apm_rate, embedding_rate, readout_rate
    float tolerance  # The mixers learn nothing from a smaller squared error.
    uint8_t classes[128]
    uint8_t forms[512]  # Of x86 opcodes.

# A binary tree over the bytes in some order. A node is the first rank on its right, and 0 a leaf.
cdef struct Tree:
    uint32_t root, salt
    uint8_t children[512]
    uint8_t ranks[256]
    uint8_t bytes[256]

# What each kind of content learns for itself.
cdef struct WeightSet:
    float base[2 * INPUTS]
    float moments[INPUTS]  # Decaying sums of each centred input's squared gradients.
    float finals[256 + 10][32]  # By node, then by `found`; the last is common.
    float readouts[256][HIDDEN]
    float readout_squares[256]
    uint32_t maps[CONTEXTS * STATES]
    uint32_t run_maps[CONTEXTS * RUN_STATES]
    uint32_t match_maps[MATCHES * 128 + 1]  # The last is for a match that is ruled out.
    float calibration[15 * 32][2]  # By logit and match rating: misses, and misses predicted.
    float squared_errors  # A decaying sum, like `moments`.

# Masks and counts are in each table's unit: a bucket of 8 entries, a slot, a row, and so on.
cdef struct Tables:
    uint32_t* entries
    uint32_t* slots
    uint8_t* history
    uint32_t* candidates
    uint32_t* followers
    uint32_t* first_counts
    float* rows
    float* curves
    float* embeddings
    float* embedding_squares
    uint64_t buckets, slot_count
    uint32_t history_mask, candidate_mask, follower_mask, row_mask, curve_mask, embedding_mask

# The work on one byte and one decision. Its arrays come first, to start on cache lines.
cdef struct Step:
    float inputs[INPUTS]
    float centred[INPUTS]  # What the rows see.
    float hidden[HIDDEN]
    float hidden_gradient[HIDDEN]
    float logits[16]
    float final_inputs[16]
    uint32_t nodes[CONTEXTS]
    uint32_t residuals[CONTEXTS]
    uint32_t states[CONTEXTS]
    uint32_t run_states[CONTEXTS]
    uint32_t run_counters[CONTEXTS]
    int32_t signs[CONTEXTS]  # 1 or -1 for the bit of the last byte, or 0 if that is ruled out.
    uint32_t found[CONTEXTS]  # The entries as they were. One context may take another's.
    uint32_t stamps[CONTEXTS]
    uint32_t ages[CONTEXTS]
    uint32_t counters[CONTEXTS]
    uint32_t learned[CONTEXTS]
    uint32_t sorts[CONTEXTS]  # 0 for a new context, 1 for a deterministic one, 2 for a varied one.
    uint32_t last_ranks[CONTEXTS]
    uint32_t runs[CONTEXTS]  # 0 for a context that is new or varied.
    uint32_t varied[CONTEXTS]  # The numbers of the varied contexts.
    uint64_t hashes[CONTEXTS]
    uint32_t* entries[CONTEXTS]
    uint32_t* slots[CONTEXTS]  # In the order of `varied`.
    uint32_t* match_counters[MATCHES]
    float* rows[SELECTORS]
    float* finals[3]
    float* curves[APMS]
    float errors[256]  # Of this byte's decisions, by depth.
    uint32_t embedded[EMBEDDED]
    uint32_t varied_count, low, high, likely_bit, calibration_index, error_log, is_easy
    float network_p, mixer_p, p_unlikely, share

cdef struct State:
    Step step
    Past past
    Config config
    Tables tables
    Tree trees[2]  # For a symbol's first byte, and for its others.
    Tree* tree
    WeightSet* weight_set
    uint32_t position, parameter
