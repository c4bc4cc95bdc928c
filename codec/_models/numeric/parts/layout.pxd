from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "codec/_models/numeric/parts/products.h" nogil:
    void add_products(int64_t* sums, const int64_t* a, int64_t factor, int count)
    int64_t dot_product(const int64_t* a, const int64_t* b, int count)

cdef enum:
    AXES = 4  # Besides the channel. Axis 0 is the row.
    MAX_CHANNELS = 32
    MAX_TAPS = 128
    MAX_ORDER = 60
    ROOM = 64  # For MAX_ORDER features and a target, in whole vectors.
    MAX_FITS = 5
    TILES = 256
    CLUES = 8  # To the size of the next error.
    ECHOES = 3  # Taps, besides the first, whose value may come again.
    SOURCES = 7  # Of repeats: the first tap, the usual value, the echoes and two matches.
    CURVES = 2
    CONTEXTS = 8
    INPUTS = 11  # The mixture, the curves and the contexts.
    BINS = 16
    TALLIES = 20  # For each channel.
    SURE = 5120  # The largest logit.

cdef enum:  # Regions, each of which learns by itself.
    INSIDE, ROW_START, FIRST_ROW, COAST, REGIONS

cdef enum:  # What the search for a value is laid out around.
    AROUND_FORECAST, AROUND_PREVIOUS, AROUND_USUAL

cdef enum:  # Kinds of question, each with weights of its own.
    SIDE = 0
    FARTHER = 1
    HALF = 6
    REPEAT = 12
    SAME = 14
    ABSENT = 15
    QUESTIONS = 16

cdef enum:  # Bits of a mark.
    IS_ABSENT = 1
    IS_FIRST = 2

ctypedef struct FitRecipe:
    int32_t order
    int32_t memory  # log2 of a number of samples, at most 14.
    int32_t interval  # Samples between solutions, less than the memory.
    int32_t ridge  # In squared errors.
    int32_t tile  # log2 of the columns that share a fit, or 0 for all.

ctypedef struct Recipe:
    int32_t fit_count  # The first is the main one. Of several, the last blends the others.
    FitRecipe fits[MAX_FITS]
    FitRecipe scale_fit
    int32_t curves  # 0 takes the quick way, through bins.
    int32_t contexts
    int32_t halvings
    int32_t skips  # 2**n - 1. Of so many samples and one, one trains the fits once they are warm.
    int32_t table_bits

ctypedef struct Tap:
    int32_t offset[AXES]
    int32_t channels_back

ctypedef struct Stencil:
    int32_t tap_count
    int32_t kin  # The first taps, 6 to 24, lie in the same channel, nearest first.
    int32_t left  # How far taps reach along the row.
    int32_t right
    int32_t echoes[ECHOES]
    int32_t features[MAX_ORDER][2]  # Each is a difference of two taps.
    Tap taps[MAX_TAPS]

ctypedef struct Piece:  # Of a ruler: value v lies at position + ((v - first) * times >> shift).
    uint64_t first
    uint64_t position
    uint64_t times
    uint64_t shift

ctypedef struct Ruler:
    Piece* pieces
    Py_ssize_t count
    bint tabled  # Each piece is one value.
    uint64_t top
    int64_t end  # The position of `top`, below 2**58.

ctypedef struct Past:
    uint64_t value
    int64_t position
    int64_t error
    int64_t absent

ctypedef struct Fit:  # Rows of sums of products follow it in memory.
    int64_t weights[ROOM]  # In units of 2**-22.
    int32_t seen
    int32_t unsolved

ctypedef struct Lane:  # What a region of a channel has learned about its errors.
    int64_t slow
    int64_t seen
    int64_t roughness
    Fit fit  # Of the error's size to the clues. Its sums must follow it.
    int64_t sums[(CLUES + 4) * (CLUES + 1)]

ctypedef struct Tally:
    int32_t below[BINS + 1]  # The probability of all earlier bins, of 2**24.
    int32_t seen

ctypedef struct Channel:
    Ruler ruler
    uint64_t usual
    int64_t usual_position
    int64_t unit
    int64_t level  # The mean position.
    int64_t medium  # The mean error of late.
    uint32_t hits[SOURCES]  # A bit for each sample, the latest lowest.
    Tally tallies[TALLIES]

ctypedef struct Walk:  # Where the next sample is, and what lies around it.
    int64_t sizes[AXES]
    int64_t strides[AXES]
    int64_t at[AXES]
    int channels
    int channel
    bint has_rows
    int64_t index
    int64_t age  # Samples since the sequence began.
    Past* ring
    int64_t ring_mask
    int64_t lags[MAX_TAPS]  # 0 stands for a tap with nothing under it.
    Past* near[MAX_TAPS]
    int region

ctypedef struct Forecast:
    uint8_t* banks[MAX_FITS]
    Fit* fits[MAX_FITS]
    Lane* lane
    int64_t features[ROOM]  # Shifted right by `shift`, to 28 bits.
    int64_t parts[ROOM]  # What the blend sees.
    int shift
    int64_t largest
    int64_t centres[MAX_FITS]
    int64_t centre
    int64_t cell  # The distance between values at the centre.
    int64_t clues[CLUES]
    int64_t roughness
    int64_t correction  # What the lane's fit added to `log_scale`.
    int64_t scale  # The expected size of the error.
    int log_scale
    int surprise

ctypedef struct Chance:
    int32_t share  # Of 2**24.
    int32_t seen

ctypedef struct Match:
    int64_t index  # 0 if there is none.
    bint followed

ctypedef struct Repeats:
    uint64_t* table
    int table_bits
    Match matches[2]
    uint64_t offers[SOURCES]
    int count  # Of distinct offers.
    uint64_t values[SOURCES]
    int odds[SOURCES]
    Chance* chances[SOURCES]
    Chance known[4096]

ctypedef struct Slot:
    int32_t bias  # A logit in 4096ths.
    uint16_t evidence
    uint16_t check

ctypedef struct Weights:
    int32_t of[INPUTS]
    int32_t seen

ctypedef struct Mixer:
    Slot* slots
    int slot_bits
    int inputs[INPUTS]
    uint64_t keys[CONTEXTS]
    Weights sets[3 * QUESTIONS]

ctypedef struct Search:  # The values that are still possible, and each curve's mass below them.
    uint64_t value
    uint64_t low
    uint64_t high
    int64_t mass_low[CURVES]
    int64_t mass_high[CURVES]
    int log_mass
    int shift
    int64_t inverse
    uint64_t contexts[CONTEXTS]
    int context_count
    int grain  # 0 if errors are below one value, 1 if within a few, else 2.

ctypedef struct State:
    Recipe recipe
    Stencil stencil
    int anchor
    bint has_gaps
    uint64_t* values
    Walk walk
    Channel* channel
    Forecast forecast
    Search search
    Mixer mixer
    Repeats repeats
    Channel channels[MAX_CHANNELS]
    Lane lanes[REGIONS * MAX_CHANNELS]
