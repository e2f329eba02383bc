"""The clock, the memory cap and Ctrl-C, for loops that run without the GIL."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from time import perf_counter

cdef size_t WORK_BETWEEN_CHECKS = 4_000_000
# Road networks stay below about 5.
cdef size_t MOVES_PER_ROAD = 25


class OutOfTime(Exception):
    pass


class OverMemoryLimit(Exception):
    pass


class Tangled(Exception):
    """The stage graph has outgrown the overlay by far."""


@cython.final
cdef class Budget:
    def __cinit__(self, double seconds, size_t memory_limit, bint patient):
        self.deadline = perf_counter() + seconds
        self.memory_limit, self.patient = memory_limit, patient

    cdef int spend(self, size_t work) except -1 nogil:
        self.work += work
        self.unchecked += work
        if self.unchecked >= WORK_BETWEEN_CHECKS:
            self.unchecked = 0
            with gil:
                PyErr_CheckSignals()
                if perf_counter() >= self.deadline:
                    raise OutOfTime()
        return 0

    cdef int require(self, size_t memory) except -1 nogil:
        if memory >= self.memory_limit:
            raise OverMemoryLimit()
        return 0

    cdef int allow_moves(self, size_t moves, size_t roads) except -1 nogil:
        if not self.patient and moves > MOVES_PER_ROAD * roads:
            raise Tangled()
        return 0
