cimport cython
from libcpp.pair cimport pair
from libcpp.vector cimport vector


@cython.final
cdef class Distances:
    cdef vector[double] distance  # by junction; infinite until reached
    cdef vector[int] reached
    cdef vector[pair[double, int]] heap  # of negated distances; may hold stale entries

    cdef int start(self, int junction_count, int origin) except -1 nogil
    cdef bint reach(self, int junction, double distance) except -1 nogil
    cdef int settle(self) noexcept nogil
