from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "codec/_models/counts/spans.h" nogil:
    # 32 of the index's bits, with the number of ones before them in their fork.
    ctypedef struct Word:
        uint32_t bits
        uint32_t ones

    # The rows that share each of several ever longer contexts.
    ctypedef struct Spans:
        int32_t low[8]
        int32_t high[8]

    int32_t magnitude(int32_t count)
    uint32_t ones_before(const Word* words, uint32_t row)
    void rank_rows(int32_t* ranks, const Word* words, const int32_t* rows)
    void shift_in(int32_t* lanes, int32_t first, int dropped)
    void count_sides(int32_t* zeros, int32_t* ones, const Spans* spans, const Spans* ranks)
    void take_side(Spans* spans, const Spans* ranks, int32_t bit)
    void size_spans(int32_t* sizes, const Spans* spans, int32_t left_out)
    void grow_spans(Spans* spans, int32_t* traits, const Spans* narrowed, int32_t base,
                    int32_t grown, int32_t left_out)

cdef extern from "codec/_models/counts/evidence.h" nogil:
    ctypedef struct Inputs:
        uint32_t lean_rows[8]
        uint32_t lift_rows[8]
        float leans[8]
        float balances[8]
        int32_t levels[8]
        float odds[8]
        float proofs[8]

    int32_t read_evidence(Inputs* inputs, const int32_t* zeros, const int32_t* ones,
                          const int32_t* classes, const int32_t* origins, int32_t fall)
    float pull_towards(float odds, float distance, float proof)

cdef extern from "codec/_models/counts/vectors.h" nogil:
    void add_rows(float* sums, const float* rows, const uint32_t* chosen, const float* scales,
                  int count)
    void sum_three(float* sums, const float* rows, const uint32_t* chosen)
    float respond(float* hidden, const float* sums, const float* others, const float* weights)
    void combine(float* out, const float* vectors, const float* scales, int stride, int count)
    void nudge(float* vector, float kept, const float* direction, float step)
    void saturate(float* values)
    int32_t agreement(const int16_t* state, const int8_t* first, const int8_t* second,
                      const int8_t* third)
    void transform(int32_t* out, const int16_t* matrix, const int16_t* inputs)

cdef enum:
    BREAK = 256  # Stands between two units of text.
    ESCAPE = 257  # The leaf for the bytes that never followed this one.
    LEAVES = 258
    DEEPEST = 64  # No Huffman tree of under 2**32 rows has this many levels.
    SPANS = 6
    RECENT_CONTEXTS = 8
    RECENT_WEIGHTS = RECENT_CONTEXTS * 25 + 1

    # How codes stand for characters.
    BYTES = 0
    UTF8 = 1
    LETTERS = 2

    # The lexicons: first those with counts, then those with vectors, and last that of tokens.
    TALLIES = 2
    ASKERS = 3  # Their vectors are multiplied with the state, to give a fork its hint.
    TOKENS = TALLIES + ASKERS
    FEATURES = 4  # Of a token.
    LONGEST_ENTRY = 15 + 64 * 10  # In bytes.

    # The network of counts. Row 0 is its output layer, and each kind of row starts as follows.
    LANES = 16
    ORDERS = 16  # Classes of context length.
    LEAN_ROWS = 1
    LIFT_ROWS = LEAN_ROWS + (ORDERS + 4 * TALLIES) * 16 * 6
    REACH_ROWS = LIFT_ROWS + ORDERS * 16 * 8
    COLUMN_ROWS = REACH_ROWS + ORDERS * ORDERS * 4
    FORK_ROWS = COLUMN_ROWS + 7 * 128
    VERDICT_ROWS = FORK_ROWS + 4096
    COVER_ROWS = VERDICT_ROWS + 64 + 16
    ROWS = COVER_ROWS + 3 * 16

    # The recurrent network. Its first vectors are 0, two biases and two matrices.
    WIDTH = 64
    PAIRED = 2 * WIDTH  # A token and a state, or gates and candidates.
    BIAS_VECTORS = 1
    MATRIX_VECTORS = 3
    FIXED_VECTORS = MATRIX_VECTORS + 4 * WIDTH

# A choice between two sets of symbols, with a bit for each row that reaches it.
cdef struct Fork:
    uint32_t start  # In words.
    uint32_t sizes[2]
    int32_t child[2]  # A fork, or -1 - leaf.
    uint32_t ending  # Where the end of a line lies below it.
    uint64_t flag  # Its bit in a lexicon's entries, or 0.

cdef struct Leaf:
    uint64_t path  # The first choice is the lowest bit.
    uint32_t weight  # That which shaped the tree. 0 if the symbol is not in it.
    uint32_t base  # Where its rows start among those that end in its symbol. ESCAPE has 1.

# The rows that end in one symbol.
cdef struct Part:
    int32_t root  # As a child is.
    int32_t top  # The same, below the fork that splits off breaks.
    uint32_t size
    Leaf leaves[LEAVES]

# A context has an item for each of `forks`, side by side from `first`. Item 0 stands for none.
cdef struct Entry:
    uint32_t key
    uint32_t first
    uint64_t forks

cdef struct Lexicon:
    Entry* entries
    uint32_t shift  # From a key to the first entry that may have it.

cdef struct Tally:
    int32_t sides[2]

cdef struct Row:
    float lanes[LANES]

cdef struct State:
    int16_t lanes[WIDTH]  # In 1024ths.

# All that was learned, which queries only read.
cdef struct Lore:
    Word* words
    Fork* forks
    Part* parts
    uint32_t novelty[3][256]  # The weight of each escaped byte, by the class of the byte before.
    int32_t everywhere  # The magnitude of the rows that the empty context is taken to have.
    uint32_t opening  # The symbol that a sequence is taken to follow.
    bint lines  # Whether a line feed ends every context.
    bint large  # Whether the index outgrows a core's caches.
    uint32_t script
    Lexicon lexicons[TOKENS + 1]
    Tally* tallies
    Row* rows
    int8_t* vectors  # NULL without the recurrent network.
    int16_t* matrix
    State first_state

cdef enum:
    GOES_ON = 0
    ENDS_TOKEN = 1
    ENDS_CONTEXT = 2

# What the last code means for the state.
cdef struct Token:
    uint32_t ending
    uint32_t keys[FEATURES]

cdef struct Wording:
    uint32_t word  # Hashes, in lower case. 0 between words.
    uint32_t previous
    uint32_t length  # Of the word.
    uint32_t gap  # What has followed the last word.
    uint32_t tail  # A byte for each of the last characters.
    uint32_t shape  # A byte for each of the last words' cases, and marks.
    uint32_t quoted
    uint32_t column
    uint32_t point  # The bits of a character that is not yet whole.
    uint32_t owed
    Token token

cdef struct Context:
    Spans spans
    int32_t origins[8]  # The magnitude of each span where the character began.
    int32_t traits[8]  # Twice the order, and 1 if the span begins with a word.
    uint32_t last
    Wording wording
    uint32_t keys[TOKENS]
    uint64_t history[2]  # The last bytes, the latest lowest.
    State state

# What all the forks on the way to one symbol have in common.
cdef struct Scene:
    int32_t classes[8]
    int32_t origins[8]
    uint32_t shortest  # The span that holds no more than the character so far.
    uint32_t whole  # A bit for each span whose context reaches the start of the line.
    uint32_t reach_row
    uint32_t column_row
    Entry entries[TOKENS]

# What is known at one fork.
cdef struct Evidence:
    int32_t zeros[9]
    int32_t ones[9]
    int32_t fork
    uint32_t tallies[TALLIES]
    uint32_t vectors[ASKERS]
    uint32_t bit  # The side that was taken, where that is known.

# The way down the forks to one symbol.
cdef struct Descent:
    int32_t fork
    uint32_t escaped  # 1 and then the bits so far, once past the escape.
    Spans spans
    Spans ranks  # The same rows, in the fork's second child.

# What the networks were given at one fork, and made of it.
cdef struct Thought:
    Inputs inputs
    uint32_t others[3]  # The rows whose scale is 1, in floats.
    Row hidden
    float odds  # Those of the longest span, and their proof.
    float proof
    uint32_t order  # Its class.
    float by_word  # The odds by the word so far.
    float logit  # By the counts alone.
    uint32_t verdict_rows[3]
    float verdict_inputs[4]

cdef enum:
    STREAMS = 4
    RING = 8  # More than the stages of a pipeline lie apart.

cdef struct Pipeline:
    uint32_t observed  # Forks.
    uint32_t turns
    Scene scenes[RING]  # By symbol, as are the tokens.
    Token tokens[RING]
    Evidence trail[RING]  # By fork, as are the rest.
    uint32_t symbols[RING]
    bint settles[RING]  # Whether the state moves after it.
    Thought thoughts[RING]
    float hints[RING]
    float logits[RING]

# A stretch of codes that is being scored.
cdef struct Stream:
    uint32_t at
    uint32_t stop
    uint64_t way
    Context context
    Descent descent
    Pipeline pipeline

# How often each side was taken, at three levels of forks.
cdef struct Slot:
    uint16_t check
    uint8_t counts[7][2]

# All that a text has taught about itself.
cdef struct Recall:
    Slot* slots
    uint32_t mask
    bint steady  # Whether it only counts, with no favour to what came last.
    double weights[RECENT_WEIGHTS]
    double squares[RECENT_WEIGHTS]

# The recent contexts' part in a descent.
cdef struct Recollection:
    uint32_t local  # 1 and then the bits so far, within the slots.
    Slot* slots[RECENT_CONTEXTS]

cdef struct Query:
    Context* context
    Scene* scene
    Descent descent
    Recollection recollection

cdef struct Revision:
    uint32_t count
    uint32_t weights[RECENT_CONTEXTS + 1]
    double inputs[RECENT_CONTEXTS + 1]

cdef enum:
    STEPS = 16  # How far back through the tokens an error reaches.
    MOST_QUESTIONS = 4096

# One fork of the sample, for the recurrent network.
cdef struct Question:
    uint32_t vectors[ASKERS]
    float offset
    float bit

# The tokens that the recurrent network learns from at once, and the forks after each.
cdef struct Lesson:
    uint32_t steps
    uint32_t vectors[STEPS][FEATURES]
    bint fresh[STEPS]  # Whether the state before the token is 0.
    uint32_t ends[STEPS + 1]  # Of each token's questions, after a 0.
    Question questions[MOST_QUESTIONS + 4]

cdef struct Workbench:
    float inputs[STEPS + 1][PAIRED]  # The token's vector, and the state before it.
    float gates[STEPS][PAIRED]  # Each from -1 to 1: how far the state moves, and where to.
    float blame[STEPS][WIDTH]  # On the state after the token.
    float slopes[2][STEPS][WIDTH]
    float transposed[2][PAIRED][WIDTH]
    float dropout[1024 + WIDTH]
    float errors[MOST_QUESTIONS]
    uint32_t missed[MOST_QUESTIONS]
