cimport cython

from robustsp._core cimport arc_t

cdef enum:
    MOST_WEIGHTINGS = 256
    LASTING_WEIGHTINGS = 32  # the first so many stay; of the others, the oldest makes way for a new one


@cython.final
cdef class Weightings:
    cdef Py_ssize_t count, oldest
    cdef double[:, ::1] weights            # by scenario and weighting
    cdef double[:, ::1] onward             # by arc and weighting, as Corridor.onward gives it
    cdef double weighted[MOST_WEIGHTINGS]  # under each, the cost of the prefix that was weighed last

    cdef int add(self, const double[::1] weights, const double[::1] onward) except -1
    cdef void weigh(self, const double* cost) noexcept nogil
    cdef double bound_along(self, arc_t arc, double least, double cutoff) noexcept nogil
