cimport cython
from libcpp.set cimport set as ordered_set
from libcpp.vector cimport vector

from robustsp._core cimport arc_t
from robustsp.methods.sweep._distances cimport Distances
from robustsp.methods.sweep._overlay cimport Overlay


cdef struct Leg:
    # A step of the rival that gains ground: a run of chains.
    int tail, head   # positions, with tail < head
    int due          # the position from which the route's use of its chains can be charged
    int first, last  # its chains are SweepOrder.leg_chains[first:last]
    double lower


@cython.final
cdef class SweepOrder:
    cdef Overlay overlay
    cdef int size                 # positions run from 0, the source, to size - 1, the target
    cdef vector[int] position     # by junction; the other positions are the starts of lanes
    cdef vector[Leg] legs         # by rising head; each lies on a path from source to target
    cdef vector[int] legs_into    # legs[legs_into[k]:legs_into[k + 1]] have the head k
    cdef vector[int] leg_chains
    cdef vector[int] uses_of, use  # grouped by road: the legs that hold it, rising
    cdef vector[int] frontier_at, frontier  # grouped by k: the tails of the legs with tail <= k < head

    # Used only while building.
    cdef Distances search
    cdef vector[Leg] found
    cdef ordered_set[vector[int]] runs

    cdef int build(self) except -1 nogil
    cdef int width(self, int swept) noexcept nogil
    cdef int tail_of(self, int chain) noexcept nogil
    cdef int head_of(self, int chain) noexcept nogil
    cdef int add_legs_from(self, int chain) except -1 nogil
    cdef int add_legs_along(self, const vector[arc_t]& rival) except -1 nogil
    cdef int add_leg(self, const int* chains, int count, bint lane) except -1 nogil
    cdef int open_lanes(self) except -1 nogil
    cdef int keep_legs(self) except -1 nogil
    cdef int index_legs(self) except -1 nogil
