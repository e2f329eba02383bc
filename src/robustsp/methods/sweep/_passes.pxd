cimport cython
from libcpp.vector cimport vector

from robustsp.methods.sweep._allowance cimport Allowance
from robustsp.methods.sweep._blocks cimport Block
from robustsp.methods.sweep._flow_bound cimport FlowBound
from robustsp.methods.sweep._matrices cimport Matrices
from robustsp.methods.sweep._selection cimport Selection
from robustsp.methods.sweep._stages cimport StageGraph


cdef struct Shelf:
    # The labels of one stage, as a block without gaps.
    size_t first  # in Labels.values
    int count
    size_t first_parent
    double least  # on axis 0


cdef struct Parent:
    int move   # that made a label
    int label  # from this one at the move's other end


@cython.final
cdef class Labels:
    # What one pass leaves behind.
    cdef bint backward
    cdef vector[Shelf] shelves  # by stage
    cdef vector[double] values  # the first `used` are in use, and some are spare
    cdef size_t used
    cdef vector[Parent] parents  # of a beam only

    cdef int reset(self, size_t stages, bint backward) except -1 nogil
    cdef int put(self, int stage, const Block& labels) except -1 nogil
    cdef Block at(self, int stage, int axes) noexcept nogil
    cdef size_t memory(self) noexcept nogil


@cython.final
cdef class Passes:
    cdef StageGraph graph
    cdef Allowance allowance
    cdef FlowBound flow
    cdef Matrices matrices
    cdef Selection selection
    # At each stage of each walk below the cutoff, `opposite` has a label that is nowhere above the walk's.
    cdef Labels opposite
    cdef Labels present
    cdef vector[char] barred  # by move: whether beams avoid it, until the next relaxed pass
    cdef vector[int] open_moves     # into the stage in hand
    cdef vector[Parent] candidates  # beside its candidates, in a beam

    cdef int begin(self) except -1 nogil
    cdef double relax(self, double cutoff, int room) except? -1 nogil
    cdef double beam(self, double cutoff, int room, vector[int]& moves) except? -1 nogil
    cdef double run(self, double cutoff, int room, bint merging) except? -1 nogil
    cdef int gather(self, int stage, double cutoff, bint merging) except -1 nogil
    cdef int start_of(self, int move) noexcept nogil
    cdef int axes(self, int stage) noexcept nogil
