"""The time limit and Ctrl-C, for loops that run without the GIL."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from time import perf_counter


class OutOfTime(Exception):
    pass


@cython.final
cdef class Clock:
    def __cinit__(self):
        self.deadline = INFINITY

    cdef int stop_after(self, double seconds) except -1:
        self.deadline = perf_counter() + seconds
        return 0

    cdef int check(self) except -1 nogil:
        self.unchecked = 0
        with gil:
            try:
                PyErr_CheckSignals()
                if perf_counter() >= self.deadline:
                    raise OutOfTime()
            except BaseException:
                self.has_raised = True
                raise
        return 0
