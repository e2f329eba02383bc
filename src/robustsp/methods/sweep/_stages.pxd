cimport cython
from libc.stdint cimport int64_t
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from robustsp._core cimport arc_t
from robustsp.methods.sweep._bypasses cimport Bypasses
from robustsp.methods.sweep._distances cimport Distances
from robustsp.methods.sweep._order cimport SweepOrder
from robustsp.methods.sweep._overlay cimport Overlay


cdef struct Stage:
    # Where a route stands. Routes at one stage differ only in their leads over the frontier.
    int junction
    int swept        # the rival's legs are settled up to this position
    int first, last  # StageGraph.pending[first:last]: chains that were taken, and have legs still to sweep
    int depth        # see depth_after()
    int sibling      # the next stage at this junction, or NONE
    double before    # least cost of getting here, against the reduction's flow


cdef struct Charge:
    int leg
    double width


cdef struct Move:
    int tail, head   # stages, with tail < head
    double cost      # to the route
    int first_charge, last_charge  # in StageGraph.charges: what legs cost extra from this move on
    int last_step    # in StageGraph.steps


cdef struct Step:
    int road
    int previous  # or NONE at the start of a move


cdef struct Exit:
    # An open road, with all that is asked of it while a stage is left.
    int road, head, first_use, safe
    double lower, upper
    double discounted, to_target  # against the reduction's flow: its cost, and the least to the target by it


@cython.final
cdef class StageGraph:
    cdef SweepOrder order
    cdef Overlay overlay
    cdef vector[Stage] stages  # first the source, last the target; empty if no route is left
    cdef vector[Move] moves    # by rising tail; each lies on a path from the first stage to the last
    cdef vector[int] moves_from             # moves[moves_from[i]:moves_from[i + 1]] leave stage i
    cdef vector[int] moves_into, move_into  # grouped by head
    cdef vector[Charge] charges
    cdef vector[Step] steps
    cdef vector[int] pending
    cdef int relapses  # how many a route may have at one position and still be priced exactly

    # Used only while building.
    cdef vector[int] safe         # by junction: how far arriving there may take the sweep
    cdef vector[int] first_stage  # by junction
    cdef vector[int] exits_from   # by junction: where its roads start in `exits`
    cdef vector[Exit] exits
    cdef Bypasses bypasses
    cdef Distances drift          # from the stage being left, by roads that change only the cost
    cdef vector[int] drift_road   # by junction: the last road of that drift
    cdef vector[int] drift_step   # by junction: that road in `steps`, once a move needs it
    cdef vector[int] held         # the pending chains of the stage being reached
    cdef priority_queue[pair[int64_t, int64_t]] stage_queue

    cdef int build(self, const vector[vector[arc_t]]& walks) except -1 nogil
    cdef int look_back(self, const vector[arc_t]& walk) except -1 nogil
    cdef int first_use(self, int road) noexcept nogil
    cdef int list_exits(self) except -1 nogil
    cdef int leave(self, int index) except -1 nogil
    cdef int list_steps(self, int junction) except -2 nogil
    cdef int depth_after(self, Stage stage, int chain) noexcept nogil
    cdef int add_move(self, int tail, const Exit* way, bint charged, int depth, double cost) except -1 nogil
    cdef int charge(self, int chain, int done, int swept) except -1 nogil
    cdef int stage_at(self, int junction, int swept, int depth) except -1 nogil
    cdef int renumber(self, const vector[int]& in_order) except -1 nogil
    cdef size_t memory(self) noexcept nogil
    cdef bint append_arcs(self, int move, vector[arc_t]& arcs) except -1 nogil
