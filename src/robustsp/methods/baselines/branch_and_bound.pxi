# Branch and bound: take or ban the first free arc of a branch's shortest path under upper costs.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

import numpy as np

from robustsp._core cimport NONE, SETTLED, Link, NodeState, Search, arc_t, node_t, settled_distance


@cython.final
cdef class BranchAndBound(PathTree):
    # The lower costs, but the upper for an arc with twins, since a path of the branch may take one of them.
    cdef const double[::1] excluded_cost

    def __cinit__(self, *arguments):
        _, _, lower, upper, twin = self.network.columns
        self.excluded_cost = np.where(twin == np.arange(len(twin)), lower, upper)

    cdef int split(self, branch_t branch) except -1 nogil:
        cdef double cost
        cdef arc_t arc
        self.load(branch)
        cost = self.complete()
        if cost == INFINITY:
            return 0
        arc = self.path[self.fixed]
        # With the arc taken, the shortest path stays the same.
        if branch == NONE or self.fixed + 1 == self.path.size():
            self.price(cost)
        if self.fixed + 1 < self.path.size():
            self.fixed += 1
            self.banned.clear()
            self.open_child(branch, arc, cost)

        self.load(branch)
        self.banned.push_back(arc)
        cost = self.complete()
        if cost < INFINITY and self.open_child(branch, ~arc, cost):
            self.price(cost)
        return 0

    cdef bint open_child(self, branch_t parent, arc_t decision, double cost) except -1 nogil:
        """Push the loaded branch, whose shortest path has this cost, unless its bound rules it out."""
        cdef double bound
        self.charge_excluded(&self.excluded_cost[0])
        bound = cost - self.shortest_in_scenario(self.workspace.forward)
        self.charge_excluded(&self.network.upper[0])
        self.work += self.workspace.forward.settled_count
        if bound >= self.cutoff:
            return False
        self.push(self.decide(parent, decision), bound)
        return True

    cdef double shortest_in_scenario(self, Search search) except? -1 nogil:
        """The cost of the shortest path, with the excluded arcs at their lower costs.

        They all touch the prefix, so the search ends there: the way on is known under upper costs.
        """
        cdef const double* cost = &self.workspace.route_cost[0]
        cdef double radius = self.upper_cost(self.fixed), least = self.shortest, distance, key
        cdef const NodeState* state
        cdef node_t node
        cdef Link link
        cdef int32_t i
        search.start(self.workspace.source, 0)
        while search.has_key_below(least):
            node = search.settle()
            for i in range(self.network.outgoing.spans[node].first, self.network.outgoing.spans[node].last):
                link = self.network.outgoing.links[i]
                distance = search.state[node].distance + cost[link.arc]
                least = min(least, distance + settled_distance(self.workspace.backward, link.node))
                state = &search.state[link.node]
                if state.stamp == search.generation:
                    if distance >= state.distance or state.place == SETTLED:
                        continue
                key = distance + settled_distance(self.workspace.potential, link.node)
                if distance <= radius and key < least:
                    search.reach(link.node, link.arc, distance, key)
        return least
