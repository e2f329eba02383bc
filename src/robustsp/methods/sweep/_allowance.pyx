"""What a sweep may spend: time, memory, and the size of its stage graph."""

cimport cython

from robustsp._clock cimport tick

# Road networks stay below about 5.
cdef size_t MOVES_PER_ROAD = 25


class OverMemoryLimit(Exception):
    pass


class Tangled(Exception):
    """The stage graph has outgrown the overlay by far."""


@cython.final
cdef class Budget:
    def __cinit__(self, Clock clock not None, size_t memory_limit, bint patient):
        self.clock, self.memory_limit, self.patient = clock, memory_limit, patient

    cdef int spend(self, size_t work) except -1 nogil:
        self.work += work
        return tick(self.clock, work)

    cdef int require(self, size_t memory) except -1 nogil:
        if memory >= self.memory_limit:
            raise OverMemoryLimit()
        return 0

    cdef int allow_moves(self, size_t moves, size_t roads) except -1 nogil:
        if not self.patient and moves > MOVES_PER_ROAD * roads:
            raise Tangled()
        return 0
