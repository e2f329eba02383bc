cimport cython


@cython.final
cdef class Budget:
    cdef double deadline       # on time.perf_counter's clock
    cdef size_t memory_limit
    cdef bint patient
    cdef size_t unchecked      # work since the last look at the clock
    cdef size_t work           # in all; a unit is roughly one step of an inner loop

    cdef int spend(self, size_t work) except -1 nogil
    cdef int require(self, size_t memory) except -1 nogil
    cdef int allow_moves(self, size_t moves, size_t roads) except -1 nogil
