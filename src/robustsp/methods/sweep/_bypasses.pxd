cimport cython
from libcpp.vector cimport vector

from robustsp.methods.sweep._order cimport SweepOrder
from robustsp.methods.sweep._overlay cimport Overlay


cdef struct Hop:
    int head  # a position
    double upper


cdef struct Window:
    # Bypasses.costs[first + p - low] leads from position p to one junction, for low <= p < high.
    size_t first
    int low, high  # high is 0 until it is needed


@cython.final
cdef class Bypasses:
    cdef SweepOrder order
    cdef Overlay overlay
    cdef vector[int] hops_from  # by position: where its open roads start in `hops`
    cdef vector[Hop] hops
    cdef vector[Window] windows  # by junction
    cdef vector[double] costs
    cdef vector[double] to_goal  # by position; infinite except while a window is filled

    cdef int clear(self) except -1 nogil
    cdef double cost(self, int position, int goal) except -1 nogil
    cdef int fill(self, int goal) except -1 nogil
    cdef bint improve(self, int position) noexcept nogil
    cdef size_t memory(self) noexcept nogil
