cimport cython
from libcpp.vector cimport vector

from robustsp.methods.sweep._stages cimport StageGraph


cdef struct FlowBound:
    # A label's final value is at least its mass-weighted lead plus `ahead` at its stage.
    vector[double] mass   # beside SweepOrder.frontier: the flow that leaves each node across the sweep
    vector[double] price  # by move: the least that it adds to the mass-weighted lead
    vector[double] ahead  # by stage: the least sum of prices from there to the last stage
    double wins           # how often of late it was the best of the bounds


@cython.final
cdef class Bounds:
    cdef StageGraph graph
    cdef vector[FlowBound] flows  # the first is for the whole query, and is never replaced
    cdef vector[double] table     # at the chosen stage: each flow's `ahead`, then each frontier node's masses
    cdef vector[double] sums
    cdef int width

    cdef int add(self, const vector[double]& flow) except -1 nogil
    cdef int choose_stage(self, int stage) except -1 nogil
    cdef double of_label(self, const double* leads) noexcept nogil
    cdef size_t memory(self) noexcept nogil
