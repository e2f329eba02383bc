cimport cython

from robustsp._clock cimport Clock


@cython.final
cdef class Allowance:
    cdef Clock clock
    cdef size_t memory_limit
    cdef double moves_per_road

    cdef int spend(self, size_t work) except -1 nogil
    cdef int require(self, size_t memory) except -1 nogil
    cdef int allow_moves(self, size_t moves, size_t roads) except -1 nogil
