from libc.stdint cimport uint32_t

from codec._kernels.region cimport Region
from codec._models.trees.layout cimport CACHED_LEVELS, Context, Branch, CachedLink, Node, Path, State, Histogram

cimport cython

@cython.final
cdef class SuffixTree:
    cdef readonly Region pool, labels, header
    cdef readonly uint32_t depth
    cdef readonly bint rissanen
    cdef int scores
    cdef uint32_t capacity, context_capacity, history_capacity
    cdef Node* nodes
    cdef Branch* branches
    cdef uint32_t* history
    cdef State* state
    cdef Path path
    cdef uint32_t repeats
    cdef Region link_cache
    cdef size_t cache_size
    cdef CachedLink* current_links[CACHED_LEVELS]
    cdef CachedLink* next_links[CACHED_LEVELS]

    cdef void start(self, Context* context) noexcept nogil
    cdef void advance(self, Context* context, uint32_t symbol) noexcept nogil
    cdef uint32_t* slot(self, Node* parent, uint32_t symbol) noexcept nogil
    cdef void walk(self, Context* context, Path* path, uint32_t cached_depth) noexcept nogil
    cdef uint32_t count_of(self, Histogram* histogram, uint32_t symbol) noexcept nogil
    cdef void descend(self, bint is_copy) noexcept nogil
    cdef void separate(self, uint32_t symbol) noexcept nogil
    cdef bint count(self, uint32_t symbol) noexcept nogil
    cdef Node* grow(self, uint32_t symbol) noexcept nogil
    cdef uint32_t allocate(self) noexcept nogil
    cdef void touch(self, void* cell) noexcept nogil
    cdef uint32_t _cached_child(self, Node* parent, uint32_t symbol) noexcept nogil
    cdef void _locate_cached_links(self, uint32_t symbol) noexcept nogil
    cdef void _prefetch(self, uint32_t symbol) noexcept nogil
    cdef Histogram _single(self, uint32_t symbol) noexcept nogil
    cdef bint _can_split(self, Node* node) noexcept nogil
    cdef uint32_t _branches_in(self, uint32_t link) noexcept nogil
    cdef Node* _split(self, Node* upper, uint32_t depth, uint32_t span) noexcept nogil
    cdef void _copy_branches(self, Histogram* histogram, uint32_t below) noexcept nogil
    cdef uint32_t _add(self, Histogram* histogram, uint32_t symbol) noexcept nogil
