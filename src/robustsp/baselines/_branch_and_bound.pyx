"""Branch and bound: take or ban the first free arc of a branch's shortest path under upper costs."""

cimport cython
from libc.math cimport INFINITY

from robustsp._core cimport NONE, arc_t
from robustsp.baselines._path_tree cimport PathTree, branch_t


@cython.final
cdef class BranchAndBound(PathTree):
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
        self.charge_excluded(&self.network.lower[0])
        bound = cost - self.workspace.search(&self.workspace.route_cost[0], NULL)
        self.charge_excluded(&self.network.upper[0])
        self.work += self.workspace.forward.settled_count
        if bound >= self.cutoff:
            return False
        self.push(self.decide(parent, decision), bound)
        return True
