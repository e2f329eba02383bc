cimport cython
from libcpp.vector cimport vector

from robustsp.methods.sweep._blocks cimport Entry
from robustsp.methods.sweep._flow_bound cimport FlowBound
from robustsp.methods.sweep._order cimport SweepOrder
from robustsp.methods.sweep._stages cimport StageGraph


cdef struct Span:
    size_t first, size  # of a matrix in Matrices.entries; the size is 0 until it is needed


@cython.final
cdef class Matrices:
    # Axis 0 is the mass-weighted lead, and axis i + 1 the lead over frontier node i.
    cdef StageGraph graph
    cdef SweepOrder order
    cdef FlowBound flow
    cdef vector[Span] spans     # by move
    cdef vector[Entry] entries  # only the finite ones

    # Used only while working one out.
    cdef vector[double] extra    # by leg: the move's charges, and otherwise 0
    cdef vector[double] on_lane  # by position: the move's charges for the lane from there, and otherwise 0
    cdef vector[int] place       # by position: where it is in the old frontier
    cdef vector[double] gains    # for each position swept: minus the distances to it from the old frontier

    cdef int clear(self) except -1 nogil
    cdef const Span* of_move(self, int move) except NULL nogil
    cdef int settle_legs(self, int start, int end) except -1 nogil
    cdef int add_entry(self, int old, int new, double gain) except -1 nogil
    cdef size_t memory(self) noexcept nogil
