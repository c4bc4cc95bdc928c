# The state of the engine. Logarithms are to base 2, in 256ths; errors and scales are in positions.
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

cdef extern from "codec/_models/numeric/parts/products.h" nogil:
    void add_products(int64_t* sums, const int64_t* a, int64_t factor, int count)
    int64_t dot_product(const int64_t* a, const int64_t* b, int count)

cdef enum:
    AXES = 4  # Besides the channel. Axis 0 is the row.
    MAX_CHANNELS = 32
    MAX_TAPS = 128
    MAX_ORDER = 60
    PADDED_ORDER = 64  # For MAX_ORDER features and a target, in whole vectors.
    MAX_FITS = 5
    TILES = 256
    SCALE_FEATURES = 8  # That predict the size of the next error.
    REPEAT_TAPS = 3  # Taps, besides the first, whose value may come again.
    SOURCES = 7  # Of candidates: the first tap, the typical value, the repeat taps and two matches.
    DENSITIES = 2
    CONTEXTS = 8
    INPUTS = 11  # The mixture, the densities and the contexts.
    BINS = 16
    CDFS = 20  # For each channel.
    MAX_LOGIT = 5120

cdef enum:  # Regions, each of which learns by itself.
    INSIDE, ROW_START, FIRST_ROW, NEAR_GAP, REGIONS

cdef enum:  # What the search for a value is laid out around.
    AROUND_FORECAST, AROUND_PREVIOUS, AROUND_TYPICAL

cdef enum:  # Kinds of decision, each with weights of its own.
    SIDE = 0
    FARTHER = 1  # Five kinds, by the octave.
    HALF = 6  # Six, by the octave and the depth.
    REPEAT = 12  # Two, for the cuts before and after a candidate.
    SAME = 14
    ABSENT = 15
    DECISIONS = 16

cdef enum:  # A sample's flags.
    IS_ABSENT = 1
    IS_FIRST = 2

ctypedef struct FitConfig:
    int32_t order
    int32_t memory  # log2 of a number of samples, at most 14.
    int32_t interval  # Samples between solutions, less than the memory.
    int32_t ridge  # In squared errors.
    int32_t tile  # log2 of the columns that share a fit, or 0 for all.

ctypedef struct Config:
    int32_t fit_count  # The first is the main one. Of several, the last blends the others.
    FitConfig fits[MAX_FITS]
    FitConfig scale_fit
    int32_t densities  # Student's t densities in the mix. With 0, bins.py codes the values.
    int32_t contexts
    int32_t halvings  # Of the octave that holds a value.
    int32_t skips  # 2**n - 1. Of so many samples and one, one trains the fits once they are warm.
    int32_t table_bits

ctypedef struct Tap:
    int32_t offset[AXES]
    int32_t channels_back

ctypedef struct Stencil:
    int32_t tap_count
    int32_t neighbours  # So many taps, 6 to 24, lie in the same channel, nearest first.
    int32_t left  # How far taps reach along the row.
    int32_t right
    int32_t repeat_taps[REPEAT_TAPS]
    int32_t features[MAX_ORDER][2]  # Each is a difference of two taps.
    Tap taps[MAX_TAPS]

ctypedef struct Piece:  # Of a quantizer: value v lies at position + ((v - first) * times >> shift).
    uint64_t first
    uint64_t position
    uint64_t times
    uint64_t shift

ctypedef struct Quantizer:
    Piece* pieces
    Py_ssize_t count
    bint tabled  # Each piece is one value.
    uint64_t top
    int64_t end  # The position of `top`, below 2**58.

ctypedef struct Sample:
    uint64_t value
    int64_t position
    int64_t error
    int64_t absent

ctypedef struct Fit:  # Rows of sums of products follow it in memory.
    int64_t weights[PADDED_ORDER]  # In units of 2**-22.
    int32_t seen
    int32_t unsolved

ctypedef struct ErrorModel:  # What a region of a channel has learned about its errors.
    int64_t mean_error  # Over up to 4,096 samples.
    int64_t seen
    int64_t roughness  # A running mean, times 256.
    Fit fit  # Of the error's size to the scale features. Its sums must follow it.
    int64_t sums[(SCALE_FEATURES + 4) * (SCALE_FEATURES + 1)]

ctypedef struct Cdf:
    int32_t below[BINS + 1]  # The probability of all earlier bins, of 2**24.
    int32_t seen

ctypedef struct Channel:
    Quantizer quantizer
    uint64_t typical
    int64_t typical_position
    int64_t unit  # A common distance between samples.
    int64_t mean  # Of the positions.
    int64_t recent_error  # Over about 16 samples.
    uint32_t hits[SOURCES]  # A bit for each sample, the latest lowest.
    Cdf cdfs[CDFS]

ctypedef struct Scan:  # Where the next sample is, and what lies around it.
    int64_t sizes[AXES]
    int64_t strides[AXES]
    int64_t at[AXES]
    int channels
    int channel
    bint has_rows
    int64_t index
    int64_t age  # Samples since the sequence began.
    Sample* ring
    int64_t ring_mask
    int64_t lags[MAX_TAPS]  # 0 stands for a tap with nothing under it.
    Sample* near[MAX_TAPS]
    int region

ctypedef struct Forecast:
    uint8_t* fit_tables[MAX_FITS]
    Fit* fits[MAX_FITS]
    ErrorModel* error_model
    int64_t features[PADDED_ORDER]  # Shifted right by `shift`, to 28 bits.
    int64_t parts[PADDED_ORDER]  # What the blend sees.
    int shift
    int64_t largest
    int64_t centres[MAX_FITS]
    int64_t centre
    int64_t cell  # The distance between values at the centre.
    int64_t scale_features[SCALE_FEATURES]
    int64_t roughness  # log of the neighbours' differences over their errors.
    int64_t correction  # What the error model's fit added to `log_scale`.
    int64_t scale  # The expected size of the error.
    int log_scale
    int surprise  # log of the last error over its expected size.

ctypedef struct HitRate:
    int32_t share  # Of 2**24.
    int32_t seen

ctypedef struct Match:
    int64_t index  # 0 if there is none.
    bint followed

ctypedef struct Candidates:
    uint64_t* table
    int table_bits
    Match matches[2]
    uint64_t proposed[SOURCES]  # By source.
    int count  # Of distinct candidates.
    uint64_t values[SOURCES]
    int odds[SOURCES]
    HitRate* chances[SOURCES]
    HitRate known[4096]

ctypedef struct Slot:
    int32_t bias  # A logit in 4096ths.
    uint16_t information
    uint16_t check

ctypedef struct Weights:
    int32_t of[INPUTS]
    int32_t seen

ctypedef struct Mixer:
    Slot* slots
    int slot_bits
    int inputs[INPUTS]
    uint64_t keys[CONTEXTS]
    Weights sets[3 * DECISIONS]

ctypedef struct Search:  # The values that are still possible, and each density's mass below them.
    uint64_t value
    uint64_t low
    uint64_t high
    int64_t mass_low[DENSITIES]
    int64_t mass_high[DENSITIES]
    int log_mass
    int shift
    int64_t inverse
    uint64_t contexts[CONTEXTS]
    int context_count
    int scale_class  # 0 if errors are below one value, 1 if within a few, else 2.

ctypedef struct State:
    Config config
    Stencil stencil
    int origin_kind
    bint has_gaps
    uint64_t* values
    Scan scan
    Channel* channel
    Forecast forecast
    Search search
    Mixer mixer
    Candidates candidates
    Channel channels[MAX_CHANNELS]
    ErrorModel error_models[REGIONS * MAX_CHANNELS]
