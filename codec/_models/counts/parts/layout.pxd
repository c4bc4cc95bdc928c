# The structs and constants that the engine's parts share.
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "codec/_models/counts/spans.h" nogil:
    # 32 of the index's bits, with the number of ones before them in their node.
    ctypedef struct RankWord:
        uint32_t bits
        uint32_t ones

    # The rows that share each of several ever longer contexts.
    ctypedef struct Spans:
        int32_t low[8]
        int32_t high[8]

    int32_t log_count(int32_t count)
    uint32_t ones_before(const RankWord* words, uint32_t row)
    void rank_rows(int32_t* ranks, const RankWord* words, const int32_t* rows)
    void shift_in(int32_t* lanes, int32_t first, int dropped)
    void count_sides(int32_t* zeros, int32_t* ones, const Spans* spans, const Spans* ranks)
    void take_side(Spans* spans, const Spans* ranks, int32_t bit)
    void size_spans(int32_t* sizes, const Spans* spans, int32_t left_out)
    void grow_spans(Spans* spans, int32_t* order_tags, const Spans* narrowed, int32_t base,
                    int32_t grown, int32_t left_out)

cdef extern from "codec/_models/counts/inputs.h" nogil:
    ctypedef struct Inputs:
        uint32_t ratio_rows[8]
        uint32_t lift_rows[8]
        float log_ratios[8]
        float margins[8]
        int32_t levels[8]
        float log_odds[8]
        float confidences[8]

    int32_t compute_inputs(Inputs* inputs, const int32_t* zeros, const int32_t* ones,
                           const int32_t* classes, const int32_t* start_sizes,
                           int32_t expected_drop)
    float move_towards(float log_odds, float distance, float confidence)

cdef extern from "codec/_models/counts/vectors.h" nogil:
    void add_rows(float* sums, const float* rows, const uint32_t* chosen, const float* scales,
                  int count)
    void sum_three(float* sums, const float* rows, const uint32_t* chosen)
    float relu_dot(float* hidden, const float* sums, const float* others, const float* weights)
    void weighted_sum(float* out, const float* vectors, const float* scales, int stride, int count)
    void scale_and_add(float* vector, float kept, const float* direction, float step)
    void approximate_tanh(float* values)
    int32_t dot_with_sum(const int16_t* state, const int8_t* first, const int8_t* second,
                         const int8_t* third)
    void matrix_product(int32_t* out, const int16_t* matrix, const int16_t* inputs)

cdef enum:
    BREAK = 256  # Stands between two units of text.
    ESCAPE = 257  # The leaf for the bytes that never followed this one.
    SYMBOLS = 257  # The bytes and BREAK.
    LEAVES = 258
    DEEPEST = 64  # No Huffman tree of under 2**32 rows has this many levels.
    SPANS = 6  # Suffixes of the context that are counted in the index.
    RECENT_CONTEXTS = 8
    RECENT_STATES = 24  # 6 levels of count, whether both bits came, whether the index knows more.
    # One for each context and state, and one for the logit by the number of contexts with counts.
    RECENT_WEIGHTS = RECENT_CONTEXTS * RECENT_STATES + RECENT_CONTEXTS + 1

    # How codes stand for characters.
    BYTES = 0
    UTF8 = 1
    LETTERS = 2

    # The context tables: first those of counts, then those of output embeddings, and last that of
    # tokens' embeddings.
    COUNT_TABLES = 2
    OUTPUT_TABLES = 3  # Their vectors, times the state, give a node its recurrent logit.
    TOKEN_TABLE = COUNT_TABLES + OUTPUT_TABLES
    TOKEN_FEATURES = 4  # Its word, two suffixes, and its case with what ends it.
    LISTED_NODES = 64  # The heaviest of each tree can have items.
    LONGEST_ENTRY = 15 + LISTED_NODES * 10  # In bytes: a key, a mask and the counts, as varints.

    # The network of counts. Row 0 is its output layer, and each kind of row starts as follows.
    LANES = 16  # Hidden units.
    ORDERS = 16  # Classes of context length.
    LEVELS = 16  # Classes of count.
    LINE_END_CLASSES = 7
    NODE_CLASSES = 4096  # A node's number, modulo this, picks a row of biases.
    SUPPORT_CLASSES = ORDERS * 4  # By the longest span's order and a quarter of its level.
    # For each context: by its class, its level, and which bits came in it and in the next span.
    RATIO_ROWS = 1
    # For each span: by its class, its level and its lift.
    LIFT_ROWS = RATIO_ROWS + (ORDERS + 4 * COUNT_TABLES) * LEVELS * 6
    # By the longest order at the root, the phase in a word, and the longest order at the node.
    ORDER_ROWS = LIFT_ROWS + ORDERS * LEVELS * 8
    # By the column, up to 127, and the node's `line_end`.
    COLUMN_ROWS = ORDER_ROWS + ORDERS * ORDERS * 4
    NODE_ROWS = COLUMN_ROWS + LINE_END_CLASSES * 128
    # The mixer's weights: by support, and then 16 rows by the size of the logit.
    MIXER_ROWS = NODE_ROWS + NODE_CLASSES
    # More of them: by how much of the line the longest span covers, and the word's level.
    COVERAGE_ROWS = MIXER_ROWS + SUPPORT_CLASSES + 16
    ROWS = COVERAGE_ROWS + 3 * LEVELS

    # The recurrent network. Its first vectors are 0, two biases and two matrices.
    WIDTH = 64
    PAIRED = 2 * WIDTH  # A token and a state, or gates and candidates.
    BIAS_VECTORS = 1
    MATRIX_VECTORS = 3
    FIXED_VECTORS = MATRIX_VECTORS + 4 * WIDTH

# A binary decision between two sets of symbols, with a bit for each row that reaches it.
cdef struct Node:
    uint32_t start  # In words.
    uint32_t sizes[2]
    int32_t child[2]  # A node, or -1 - leaf.
    uint32_t line_end  # A class, by where the end of a line lies below it.
    uint64_t flag  # Its bit in a context table's entries, or 0.

cdef struct Leaf:
    uint64_t path  # The first decision is the lowest bit.
    uint32_t weight  # That which shaped the tree. 0 if the symbol is not in it.
    uint32_t base  # Where its rows start among those that end in its symbol. ESCAPE has 1.

# The rows that end in one symbol.
cdef struct Tree:
    int32_t root  # As a child is.
    int32_t top  # The same, below the node that splits off breaks.
    uint32_t size
    uint32_t symbol_class  # That of the symbol, as `PairTrees.classes` has it.
    Leaf leaves[LEAVES]

# A context has an item for each of `nodes`, side by side from `first`. Item 0 stands for none.
cdef struct Entry:
    uint32_t key
    uint32_t first
    uint64_t nodes

cdef struct ContextTable:
    Entry* entries
    uint32_t shift  # From a key to the first entry that may have it.

cdef struct BitCounts:
    int32_t sides[2]

cdef struct Row:
    float lanes[LANES]

cdef struct State:
    int16_t lanes[WIDTH]  # In 1024ths.

# All that was learned, which queries only read.
cdef struct TrainedModel:
    RankWord* words
    Node* nodes
    Tree* trees
    # The weight of each escaped byte, by the class of the byte before.
    uint32_t escape_weights[3][256]
    # The `log_count` of the rows that the empty context is taken to have.
    int32_t empty_context_size
    uint32_t opening  # The symbol that a sequence is taken to follow.
    bint lines  # Whether a line feed ends every context.
    bint large  # Whether the index outgrows a core's caches.
    uint32_t script
    ContextTable context_tables[TOKEN_TABLE + 1]
    BitCounts* bit_counts
    Row* rows
    int8_t* vectors  # NULL without the recurrent network.
    int16_t* matrix
    State initial_state

cdef enum:
    INSIDE_TOKEN = 0
    ENDS_TOKEN = 1
    ENDS_CONTEXT = 2

# What the last code means for the state.
cdef struct Token:
    uint32_t boundary
    uint32_t keys[TOKEN_FEATURES]

cdef struct WordState:
    uint32_t word  # Hashes, in lower case. 0 between words.
    uint32_t previous
    uint32_t length  # Of the word.
    uint32_t gap  # What has followed the last word.
    uint32_t tail  # A byte for each of the last characters.
    uint32_t shape  # A byte for each of the last words' cases, and marks.
    uint32_t quoted
    uint32_t column
    uint32_t point  # The bits of a character that is not yet whole.
    uint32_t missing  # The bytes that it lacks.
    Token token

cdef struct Context:
    Spans spans
    int32_t start_sizes[8]  # The `log_count` of each span where the character began.
    int32_t order_tags[8]  # Twice the order, and 1 if the span begins with a word.
    uint32_t last
    WordState word_state
    uint32_t keys[TOKEN_TABLE]
    uint64_t history[2]  # The last bytes, the latest lowest.
    State state

# What all the nodes on the path to one symbol have in common.
cdef struct SymbolFeatures:
    int32_t classes[8]
    int32_t start_sizes[8]
    uint32_t shortest  # The span that holds no more than the character so far.
    uint32_t whole  # A bit for each span whose context reaches the start of the line.
    uint32_t order_row
    uint32_t column_row
    Entry entries[TOKEN_TABLE]

# The counts at one node: of six spans and two context tables, and then a 0.
cdef struct NodeCounts:
    int32_t zeros[9]
    int32_t ones[9]
    int32_t node
    uint32_t bit_counts[COUNT_TABLES]  # The numbers of the items, as are `vectors`.
    uint32_t vectors[OUTPUT_TABLES]
    uint32_t bit  # The side that was taken, where that is known.

# A walk down a tree to one symbol.
cdef struct Traversal:
    int32_t node
    uint32_t escaped  # 1 and then the bits so far, once past the escape.
    Spans spans
    Spans ranks  # The same rows, in the node's second child.

# The inputs and activations of the networks at one node.
cdef struct Activations:
    Inputs inputs
    uint32_t others[3]  # The rows whose scale is 1, in floats.
    Row hidden
    float log_odds  # That of the longest span, and the confidence in it.
    float confidence
    uint32_t order  # Its class.
    float word_log_odds  # The log-odds by the word so far.
    float logit  # By the counts alone.
    uint32_t mixer_rows[3]
    float mixer_inputs[4]

cdef enum:
    STREAMS = 4
    # How many decisions each stage of scoring is behind the counting.
    FETCHED_LAG = 2
    INPUT_LAG = 4
    FORWARD_LAG = 5
    MIXER_LAG = 6
    OUTPUT_LAG = 7
    RING = 8  # More than any lag.

cdef struct Pipeline:
    uint32_t counted  # Nodes.
    uint32_t turns
    SymbolFeatures features[RING]  # By symbol, as are the tokens.
    Token tokens[RING]
    NodeCounts node_counts[RING]  # By node, as are the rest.
    uint32_t symbols[RING]
    bint updates_state[RING]  # Whether the state moves after it.
    Activations activations[RING]
    float recurrent_logits[RING]
    float logits[RING]

# A run of codes that is being scored.
cdef struct Stream:
    uint32_t at
    uint32_t stop
    uint64_t path
    Context context
    Traversal traversal
    Pipeline pipeline

# How often each side was taken, at three levels of nodes.
cdef struct Slot:
    uint16_t check
    uint8_t counts[7][2]

# The counts of the text at hand, and the weights of their mixer.
cdef struct RecentCounts:
    Slot* slots
    uint32_t mask
    bint stationary  # Whether it only counts, with no favour to what came last.
    double weights[RECENT_WEIGHTS]
    double squares[RECENT_WEIGHTS]

# The slots that a query is using.
cdef struct ActiveSlots:
    uint32_t slot_node  # 1 and then the bits so far, within the slots.
    Slot* slots[RECENT_CONTEXTS]

cdef struct Query:
    Context* context
    SymbolFeatures* features
    Traversal traversal
    ActiveSlots active

# The inputs of the recent counts' mixer, and the index of the weight of each.
cdef struct Correction:
    uint32_t count
    uint32_t weights[RECENT_CONTEXTS + 1]
    double inputs[RECENT_CONTEXTS + 1]

cdef enum:
    STEPS = 16  # How far back through the tokens an error reaches.
    MOST_EXAMPLES = 4096
    DROPOUT_MASKS = 1024  # They overlap in one array.

# One decision of the sample, for the recurrent network.
cdef struct Example:
    uint32_t vectors[OUTPUT_TABLES]
    float offset
    float bit

# The tokens that the recurrent network learns from at once, and the decisions after each.
cdef struct Batch:
    uint32_t steps
    uint32_t vectors[STEPS][TOKEN_FEATURES]
    bint fresh[STEPS]  # Whether the state before the token is 0.
    uint32_t ends[STEPS + 1]  # Of each token's examples, after a 0.
    Example examples[MOST_EXAMPLES + 4]  # Prefetching reads four ahead.

cdef struct Scratch:
    float inputs[STEPS + 1][PAIRED]  # The token's vector, and the state before it.
    float gates[STEPS][PAIRED]  # Each from -1 to 1: how far the state moves, and where to.
    float state_gradient[STEPS][WIDTH]  # Of the state after the token.
    float gate_gradients[2][STEPS][WIDTH]
    float transposed[2][PAIRED][WIDTH]
    float dropout[DROPOUT_MASKS + WIDTH]
    float errors[MOST_EXAMPLES]
    uint32_t mispredicted[MOST_EXAMPLES]
