"""The only ways through the rest of the network that a route needs.

Away from the cut network a route pays its upper costs against every cut. So there it need only
take shortest paths under those costs, from one cut node to the next.
"""

cimport cython
from libcpp.algorithm cimport reverse

from robustsp._core cimport NONE, SETTLED, Adjacency, Link, NodeState, settled_distance


@cython.final
cdef class Shortcuts:
    def __cinit__(self, CutNetwork cuts not None, Allowance allowance not None, double rounding):
        self.cuts, self.workspace, self.allowance, self.rounding = cuts, cuts.workspace, allowance, rounding

    cdef int update(self) except -1 nogil:
        """Catch up with the cut network and the reduction. Only new cut nodes need a search."""
        cdef size_t count = 0, i
        cdef node_t node
        for i in range(self.found.size()):
            if self.still_needed(self.found[i]):
                self.found[count] = self.found[i]
                count += 1
        self.found.resize(count)
        for i in range(<size_t>self.searched, self.cuts.nodes.size()):
            node = self.cuts.nodes[i].node
            self.search_from(node, self.workspace.forward, self.workspace.to_target)
            if self.searched:
                self.search_from(node, self.workspace.backward, self.workspace.from_source)
        self.searched = self.cuts.nodes.size()
        return 0

    cdef bint still_needed(self, Shortcut shortcut) noexcept nogil:
        cdef int i
        for i in range(shortcut.first, shortcut.last):
            if not self.workspace.kept[self.arcs[i]]:
                return False
            if self.cuts.slot_of_node(self.workspace.network.head[self.arcs[i]]) >= self.searched:
                return False
        return shortcut.last - shortcut.first > 1 or self.cuts.slot_of_arc(self.arcs[shortcut.first]) == NONE

    cdef int search_from(self, node_t origin, Search search, Search ahead) except -1 nogil:
        """Search under upper costs for as long as some open path is direct.

        A path is direct, which its end's tag records, until it meets the cut network or can no
        longer be part of a good route. Meetings at no cost do not count: two nodes that close
        could each leave a shortcut to the other. Of two equal paths, one that is not direct wins.
        """
        cdef Adjacency adjacency = search.adjacency()
        cdef NodeState* state = search.state
        cdef const double* upper = &self.workspace.network.upper[0]
        cdef const unsigned char* kept = &self.workspace.kept[0]
        cdef double here, distance, slack = self.workspace.limit - (
            settled_distance(self.workspace.to_target, origin) if search.backward
            else settled_distance(self.workspace.from_source, origin)
        )
        cdef int open_direct = 1, i
        cdef bint direct, meeting, reached, still_direct
        cdef node_t node
        cdef Link link
        search.start(origin, 0)
        state[origin].tag = True
        while open_direct:
            node = search.settle()
            here, direct = state[node].distance, state[node].tag
            open_direct -= direct
            meeting = direct and self.cuts.slot_of_node(node) != NONE
            if meeting and node != origin:
                self.add(origin, node, search)
                direct = here <= self.rounding
            for i in range(adjacency.first[node], adjacency.first[node + 1]):
                link = adjacency.links[i]
                if not kept[link.arc]:
                    continue
                distance = here + upper[link.arc]
                reached = state[link.node].stamp == search.generation
                if reached and (distance > state[link.node].distance or state[link.node].place == SETTLED):
                    continue
                still_direct = (
                    direct
                    and (not meeting or distance <= self.rounding or self.cuts.slot_of_arc(link.arc) == NONE)
                    and distance + settled_distance(ahead, link.node) < slack
                )
                if reached:
                    if still_direct and distance == state[link.node].distance:
                        continue
                    open_direct -= state[link.node].tag
                search.reach(link.node, link.arc, distance, distance)
                state[link.node].tag = still_direct
                open_direct += still_direct
        return 0

    cdef int add(self, node_t origin, node_t end, Search search) except -1 nogil:
        cdef int first = self.arcs.size()
        cdef int near = self.cuts.slot_of_node(origin), far = self.cuts.slot_of_node(end)
        cdef arc_t arc
        if search.backward and far >= self.searched:
            return 0  # the forward search from there finds it
        while end != origin:
            arc = search.state[end].via
            self.arcs.push_back(arc)
            end = self.workspace.network.head[arc] if search.backward else self.workspace.network.tail[arc]
        if search.backward:
            near, far = far, near
        else:
            reverse(self.arcs.begin() + first, self.arcs.end())
        self.found.push_back(Shortcut(near, far, first, self.arcs.size()))
        return self.allowance.require(self.memory())

    cdef size_t memory(self) noexcept nogil:
        """Bytes, with room for growing these lists and for the overlay's copy."""
        return 6 * (self.arcs.size() * sizeof(arc_t) + 2 * self.found.size() * sizeof(Shortcut))
