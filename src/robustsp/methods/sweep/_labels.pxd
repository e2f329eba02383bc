cimport cython
from libcpp.deque cimport deque
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from robustsp._core cimport arc_t
from robustsp.methods.sweep._bounds cimport Bounds
from robustsp.methods.sweep._allowance cimport Allowance
from robustsp.methods.sweep._game cimport Game
from robustsp.methods.sweep._order cimport SweepOrder
from robustsp.methods.sweep._pareto cimport ParetoIndex
from robustsp.methods.sweep._stages cimport StageGraph


cdef struct Parent:
    int move   # that made a label; NONE for the first
    int label  # from this one, counted over the whole pass


@cython.final
cdef class LabelSearch:
    cdef StageGraph graph
    cdef SweepOrder order
    cdef Allowance allowance
    cdef Game game
    cdef Bounds bounds
    cdef ParetoIndex index

    # One block for each stage, freed after its last move. For each label it holds the lead
    # weighted by the first flow, and then the leads over the frontier.
    cdef vector[vector[double]] blocks
    cdef size_t block_bytes
    cdef vector[int] first_label, moves_left  # by stage
    cdef deque[Parent] parents                # by label

    # The candidates for the stage in hand.
    cdef vector[double] candidates
    cdef vector[Parent] candidate_parents
    cdef vector[pair[double, int]] ranking  # each one's bound and number

    cdef vector[double] leg_cost  # the lower costs, except during extend()
    cdef vector[double] lead      # scratch, by position
    cdef double cutoff
    cdef double tie               # leads this close count as equal
    cdef size_t beam
    cdef bint proving
    cdef double dropped           # the least bound that the beam has cut off
    cdef size_t last_game         # the allowance's work at the end of it

    cdef int run(self, double cutoff, size_t beam, bint proving, double rounding) except -1 nogil
    cdef int begin(self) except -1 nogil
    cdef int extend(self, int index) except -1 nogil
    cdef int select(self, int stage) except -1 nogil
    cdef int sharpen_bounds(self, int stage) except -1 nogil
    cdef int make_room(self, size_t count, int width) except -1 nogil
    cdef bint arrived(self) noexcept nogil
    cdef double bound(self) noexcept nogil
    cdef bint append_best_walk(self, vector[arc_t]& arcs) except -1 nogil
