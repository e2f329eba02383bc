"""The compiled master: the best route against every path through the rivals found so far.

The other files here are compiled into this one extension, and each uses only those included before it.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

from robustsp._core cimport NONE, Workspace, arc_array, arc_t

include "groups.pxi"
include "blocks.pxi"
include "allowance.pxi"
include "centre.pxi"
include "cuts.pxi"
include "skeleton.pxi"
include "shortcuts.pxi"
include "overlay.pxi"
include "placement.pxi"
include "order.pxi"
include "bypasses.pxi"
include "stages.pxi"
include "flow_bound.pxi"
include "matrices.pxi"
include "selection.pxi"
include "passes.pxi"

# A share of the incumbent's upper cost.
cdef double NO_COST = 1e-13


@cython.final
cdef class Sweep:
    """Serves the workspace's present query. After an exception it must not be used again."""

    cdef Workspace workspace
    cdef Allowance allowance
    cdef CutNetwork cuts
    cdef Shortcuts shortcuts
    cdef Overlay overlay
    cdef SweepOrder order
    cdef StageGraph graph
    cdef FlowBound flow_bound
    cdef Passes passes
    cdef vector[vector[arc_t]] walks  # all that find_walk() has returned
    cdef vector[int] moves  # of the last walk
    cdef bint has_stages

    def __cinit__(
        self, Workspace workspace not None, double upper_cost, size_t memory, double moves_per_road,
        int window_width, size_t most_windows, double crosslink_detour=INFINITY,
    ):
        self.workspace = workspace
        self.allowance = Allowance(workspace.clock, memory, moves_per_road)
        self.cuts = CutNetwork(workspace, upper_cost, crosslink_detour)
        self.shortcuts = Shortcuts(self.cuts, self.allowance, NO_COST * upper_cost)
        self.overlay = Overlay(self.shortcuts)
        self.order = SweepOrder(self.overlay)
        self.graph = StageGraph(self.order, Bypasses(self.order, window_width, most_windows))
        self.flow_bound = FlowBound(self.graph)
        self.passes = Passes(self.flow_bound)

    def add_rival(self, const arc_t[::1] rival not None):
        """Take in a simple path from source to target."""
        self.workspace.check_path(rival)
        self.cuts.add_rival(rival)

    def build(self, const arc_t[::1] arcs not None, const double[::1] shares not None):
        """Catch up with the rivals, and return the flow's bound on the master.

        The flow is that of the workspace's last reduction. It must lie on the rivals' arcs.
        """
        cdef size_t i
        self.workspace.check_flow(arcs, shares)
        self.has_stages = False
        self.moves.clear()
        try:
            with nogil:
                self.workspace.discount(arcs, shares)
                self.cuts.add_crosslinks()
                self.shortcuts.update()
                self.overlay.build()
                for i in range(self.walks.size()):
                    self.overlay.follow(self.walks[i])
                self.order.build()
                self.graph.build(self.walks)
        finally:
            self.workspace.restore(arcs)
        if self.graph.stages.empty():
            return INFINITY
        with nogil:
            self.flow_bound.build(arcs, shares)
            self.passes.begin()
        self.has_stages = True
        return self.flow_bound.ahead[0]

    def bound(self, double cutoff, int room):
        """Run a relaxed pass. Return a bound on every walk's value, and whether it is the least value."""
        cdef double bound
        self.require_stages()
        with nogil:
            bound = self.passes.relax(cutoff, max(room, 1))
        return bound, not self.passes.selection.merged

    def find_walk(self, double cutoff, int room):
        """Run a beam. Return a new walk with a value below the cutoff, and that value; or None."""
        cdef vector[arc_t] walk
        cdef bint new = False
        cdef double value
        cdef size_t i
        self.require_stages()
        with nogil:
            self.moves.clear()
            value = self.passes.beam(cutoff, max(room, 1), self.moves)
            for i in range(self.moves.size()):
                new |= self.graph.append_arcs(self.moves[i], walk)
            self.graph.relapses += new
            # Otherwise an old walk is priced exactly, and only rounding can have brought it back.
            if not walk.empty() and find(self.walks.begin(), self.walks.end(), walk) == self.walks.end():
                self.walks.push_back(walk)
                new = True
        return (arc_array(walk), value) if new else None

    def bar_detours(self, const arc_t[::1] route not None):
        """Until the next pass, let beams avoid the moves by which the last walk left this route.

        Say whether there are any.
        """
        cdef vector[arc_t] arcs
        cdef size_t i, j
        cdef bint barred = False
        self.require_stages()
        self.workspace.check_path(route)
        self.workspace.mark(route, 1)
        try:
            for i in range(self.moves.size()):
                arcs.clear()
                self.graph.append_arcs(self.moves[i], arcs)
                for j in range(arcs.size()):
                    self.passes.barred[self.moves[i]] |= not self.workspace.marked[arcs[j]]
                barred |= self.passes.barred[self.moves[i]]
        finally:
            self.workspace.mark(route, 0)
        return barred

    @property
    def frontier(self):
        """Its mean width."""
        return self.order.frontier.size() / <double>max(self.order.size, 1)

    cdef int require_stages(self) except -1:
        if not self.has_stages:
            raise ValueError("build() has left no route to search for")
        return 0
