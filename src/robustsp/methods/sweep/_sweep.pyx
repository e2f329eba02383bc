"""The compiled master: the best route against every path through the rivals found so far.

Its parts are in `robustsp.methods.sweep`. Each round builds them in this order: cuts, shortcuts, overlay,
order, stages, game, bounds, labels.
"""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport find
from libcpp.vector cimport vector

import numpy as np

from robustsp._core cimport Workspace, arc_array, arc_t
from robustsp.methods.sweep._bounds cimport Bounds
from robustsp.methods.sweep._allowance cimport Allowance
from robustsp.methods.sweep._cuts cimport CutNetwork
from robustsp.methods.sweep._game cimport Game
from robustsp.methods.sweep._labels cimport LabelSearch
from robustsp.methods.sweep._order cimport SweepOrder
from robustsp.methods.sweep._overlay cimport Overlay, Road
from robustsp.methods.sweep._shortcuts cimport Shortcuts
from robustsp.methods.sweep._stages cimport StageGraph

# Shares of the incumbent's upper cost. All of a route's ties together may hide the first.
cdef double ALL_TIES = 1e-10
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
    cdef Game game
    cdef Bounds bounds
    cdef LabelSearch labels
    cdef vector[vector[arc_t]] walks  # all that search() has returned
    cdef double upper_cost

    def __cinit__(
        self, Workspace workspace not None, double upper_cost, size_t memory, double moves_per_road
    ):
        self.workspace, self.upper_cost = workspace, upper_cost
        self.allowance = Allowance(workspace.clock, memory, moves_per_road)
        self.cuts = CutNetwork(workspace, upper_cost)
        self.shortcuts = Shortcuts(self.cuts, self.allowance, NO_COST * upper_cost)
        self.overlay = Overlay(self.shortcuts)
        self.order = SweepOrder(self.overlay)
        self.graph = StageGraph(self.order)
        self.game, self.bounds = Game(self.graph), Bounds(self.graph)
        self.labels = LabelSearch(self.game, self.bounds)

    def add_rival(self, const arc_t[::1] rival not None):
        """Take in a simple path from source to target."""
        self.workspace.check_path(rival)
        self.cuts.add_rival(rival)

    def build(self, const arc_t[::1] arcs not None, const double[::1] shares not None, int iterations):
        """Catch up with the rivals, and return the bound of the master's relaxation.

        The flow is that of the workspace's last reduction. It must lie on the rivals' arcs.
        """
        cdef double no_lead = 0
        self.workspace.check_flow(arcs, shares)
        self.bounds.flows.clear()
        try:
            with nogil:
                self.workspace.discount(arcs, shares)
                self.cuts.add_crosslinks()
                self.shortcuts.update()
                self.overlay.build()
                self.order.build()
                self.graph.build(self.walks)
        finally:
            self.workspace.restore(arcs)
        if self.graph.stages.empty():
            return INFINITY
        with nogil:
            self.game.begin()
            self.game.solve(0, &no_lead, iterations)
            self.bounds.add(self.game.flow)
        return self.bounds.flows[0].ahead[0]

    def flow(self):
        """The flow of rivals behind the bound of build(), which no search() may have followed yet."""
        cdef vector[arc_t] arcs
        cdef vector[double] by_road
        cdef const Road* road
        cdef int leg, i
        cdef size_t number
        self.require_stages()
        by_road.resize(self.overlay.roads.size())
        for leg in range(<int>self.order.legs.size()):
            for i in range(self.order.legs[leg].first, self.order.legs[leg].last):
                by_road[self.order.leg_chains[i]] += self.game.flow[leg]
        shares = np.empty(self.cuts.arcs.size())
        cdef double[::1] share = shares
        for number in range(<size_t>self.overlay.connector_count, by_road.size()):
            road = &self.overlay.roads[number]
            for i in range(road.first, road.last):
                share[arcs.size()] = by_road[number]
                arcs.push_back(self.overlay.road_arcs[i])
        return arc_array(arcs), shares

    def search(self, double cutoff, size_t beam, bint proving):
        """Return a bound, a new walk with a value below the cutoff or None, and whether the beam held all."""
        cdef vector[arc_t] walk
        cdef bint new = False
        self.require_stages()
        with nogil:
            self.labels.run(cutoff, beam, proving, ALL_TIES * self.upper_cost)
            if self.labels.arrived():
                new = self.labels.append_best_walk(walk)
                self.graph.relapses += new
                # Otherwise an old walk is priced exactly, and only rounding can have brought it back.
                if find(self.walks.begin(), self.walks.end(), walk) == self.walks.end():
                    self.walks.push_back(walk)
                    new = True
        return self.labels.bound(), arc_array(walk) if new else None, self.labels.dropped == INFINITY

    cdef int require_stages(self) except -1:
        if self.bounds.flows.empty():
            raise ValueError("build() has left no route to search for")
        return 0
