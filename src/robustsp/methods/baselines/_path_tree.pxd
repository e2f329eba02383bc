from libc.stdint cimport int32_t, int64_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from robustsp._core cimport Network, Workspace, arc_t, node_t

# A branch is a set of simple paths: those that begin with its prefix and do not go on by a banned
# arc. It is stored as its last decision. The root, NONE, holds every path.
ctypedef int32_t branch_t

cdef struct Decision:
    branch_t parent
    arc_t arc  # the arc that is taken, or ~arc if it is banned

# The negated bound, as the standard heap puts its greatest entry first, and the branch.
ctypedef pair[double, branch_t] OpenBranch


cdef class PathTree:
    cdef Workspace workspace  # its backward search holds the distances to the target under upper costs
    cdef Network network
    cdef double shortest      # the least upper cost of any path
    cdef double cutoff        # only routes with less regret are of interest

    cdef Decision* decisions
    cdef OpenBranch* heap     # every route of interest that is not yet priced is in one of these
    cdef size_t decision_count, heap_size
    cdef size_t capacity, most_capacity  # of both arrays
    cdef readonly bint full   # a branch was lost for want of room, so the search is over
    cdef double floor         # the bound of the branch that is being split

    # The loaded branch: its prefix is path[:fixed], and the rest of path is its best way on.
    cdef vector[arc_t] path, banned
    cdef size_t fixed

    cdef vector[arc_t] rival  # of the last path that needed a search
    cdef vector[arc_t] found  # a route below the cutoff, or empty
    cdef int64_t work         # nodes and arcs visited in this call of advance

    cdef int split(self, branch_t branch) except -1 nogil
    cdef branch_t decide(self, branch_t parent, arc_t arc) except -2 nogil
    cdef void push(self, branch_t branch, double bound) noexcept nogil
    cdef double least_open_bound(self) noexcept nogil
    cdef int load(self, branch_t branch) except -1 nogil
    cdef double upper_cost(self, size_t length) noexcept nogil
    cdef node_t tip(self) noexcept nogil
    cdef void charge_excluded(self, const double* cost) noexcept nogil
    cdef double complete(self) except -1 nogil
    cdef int price(self, double cost) except -1 nogil
    cdef int append_found_path(self, vector[arc_t]& arcs) except -1 nogil
