cimport cython
from libcpp.vector cimport vector


cdef struct Cell:
    int axis      # NONE for a leaf
    double split  # points up to here on that axis lie in cell `below`, the others in cell `below + 1`
    int below     # for a leaf: its bucket
    int count     # for a leaf: the points in its bucket


@cython.final
cdef class ParetoIndex:
    cdef int width
    cdef vector[Cell] cells
    cdef vector[double] corners  # by cell: the least value on each axis
    cdef vector[double] buckets  # each holds BUCKET points, axis by axis
    cdef vector[int] stack
    cdef vector[double] spare
    cdef size_t work

    cdef int reset(self, int width) except -1 nogil
    cdef bint covers(self, const double* point) except -1 nogil
    cdef int insert(self, const double* point) except -1 nogil
    cdef int add_leaf(self, int bucket) except -1 nogil
    cdef void place(self, int cell, const double* point, int stride) noexcept nogil
    cdef int split(self, int cell) except -1 nogil
    cdef size_t take_work(self) noexcept nogil
    cdef size_t memory(self) noexcept nogil
