# The widths of one coding step's intervals sum to TOTAL.
cdef enum:
    PRECISION = 24
    TOTAL = 16777216
