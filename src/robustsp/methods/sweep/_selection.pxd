cimport cython
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from robustsp.methods.sweep._allowance cimport Allowance
from robustsp.methods.sweep._blocks cimport Block


@cython.final
cdef class Selection:
    cdef Allowance allowance
    cdef Block candidates
    cdef vector[pair[double, int]] ranking  # the bound and number of each candidate below the cutoff, rising
    cdef Block kept
    cdef vector[int] chosen       # by kept label: the candidate that it began as
    cdef vector[double] excesses  # by kept label: how far those before it were from dominating it
    cdef double reach             # a candidate is merged into a label that exceeds it by less than this
    cdef bint merged              # whether any was, since the caller cleared this

    cdef vector[double] candidate_values, kept_values, bounds, point

    cdef int begin(self, size_t most, int axes) except -1 nogil
    cdef int rank(self, const Block& opposite, double cutoff) except -1 nogil
    cdef int merge_into(self, int room) except -1 nogil
    cdef bint fill(self, int room, double reach) except -1 nogil
