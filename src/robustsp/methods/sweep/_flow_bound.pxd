cimport cython
from libcpp.vector cimport vector

from robustsp.methods.sweep._stages cimport StageGraph


@cython.final
cdef class FlowBound:
    # A route's value is at least its mass-weighted lead at any stage, plus `ahead` there.
    cdef StageGraph graph
    cdef vector[double] mass   # beside SweepOrder.frontier: the flow that leaves each node across the sweep
    cdef vector[double] price  # by move: the least that it adds to the mass-weighted lead
    cdef vector[double] ahead  # by stage: the least sum of prices from there to the last stage

    cdef int build(self, const vector[double]& flow) except -1 nogil
    cdef int price_moves(self, const vector[double]& flow) except -1 nogil
    cdef int weigh_frontiers(self, const vector[double]& flow) except -1 nogil
