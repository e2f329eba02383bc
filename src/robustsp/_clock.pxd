cimport cython

cdef enum:
    WORK_BETWEEN_CHECKS = 4000000


@cython.final
cdef class Clock:
    cdef double deadline   # on time.perf_counter's clock
    cdef size_t unchecked  # work since the last look; a unit is roughly one step of an inner loop
    cdef bint has_raised

    cdef int stop_after(self, double seconds) except -1
    cdef int check(self) except -1 nogil


cdef inline int tick(Clock clock, size_t work) except -1 nogil:
    clock.unchecked += work
    return clock.check() if clock.unchecked >= WORK_BETWEEN_CHECKS else 0
