# The small network that the master is solved on: cut arcs and shortcuts, unbranched runs contracted.

cimport cython
from libcpp.vector cimport vector

from robustsp._core cimport NONE, Search, Workspace, arc_t, node_t


cdef struct Road:
    # An unbranched run of cut arcs (a chain), or of shortcuts (a connector).
    int tail, head   # junctions
    int first, last  # those arcs or shortcuts are Overlay.members[first:last]
    double lower, upper
    double discounted  # the route's cost against the flow of the last reduction
    bint open        # whether the route may take it
    bint travelled   # whether a rival or a known walk goes this way


@cython.final
cdef class Overlay:
    cdef Workspace workspace
    cdef Search search  # lends its heap and its states to searches over the junctions
    cdef Allowance allowance
    cdef CutNetwork cuts
    cdef Shortcuts shortcuts
    cdef vector[node_t] junctions  # the source is first, and the target second
    cdef vector[Road] roads        # connectors first, then chains
    cdef int connector_count
    cdef vector[int] members
    cdef vector[int] roads_from, road_from  # grouped by their tail
    cdef vector[int] roads_into, road_into  # grouped by their head
    cdef vector[int] junction_of   # by node slot; NONE inside a chain
    cdef vector[int] way_back      # by node slot: the shortcut to the node before it in its chain, or NONE
    cdef vector[int] chain_of      # by arc slot

    def __cinit__(self, Shortcuts shortcuts not None):
        self.shortcuts, self.cuts = shortcuts, shortcuts.cuts
        self.workspace, self.allowance = shortcuts.workspace, shortcuts.allowance
        self.search = self.workspace.forward

    cdef int build(self) except -1 nogil:
        """Needs the workspace's route costs discounted by the flow of the last reduction."""
        cdef size_t i
        self.roads.clear()
        self.members.clear()
        self.choose_junctions()
        for i in range(self.shortcuts.found.size()):
            if self.junction_of[self.shortcuts.found[i].tail] != NONE:
                self.add_connector(i)
        self.connector_count = self.roads.size()
        self.chain_of.resize(self.cuts.arcs.size())
        for i in range(self.cuts.arcs.size()):
            if self.junction_at(self.workspace.network.tail[self.cuts.arcs[i]]) != NONE:
                self.add_chain(self.cuts.arcs[i])
        self.index_roads()
        return self.allowance.spend(10 * self.members.size())

    cdef int follow(self, const vector[arc_t]& walk) except -1 nogil:
        """Let the order keep to this walk as it does to a rival, so that the look-back has little to hold."""
        cdef int tail = 0, head, i
        cdef size_t step
        for step in range(walk.size()):
            head = self.junction_at(self.workspace.network.head[walk[step]])
            if head == NONE:
                continue
            for i in range(self.roads_from[tail], self.roads_from[tail + 1]):
                self.roads[self.road_from[i]].travelled |= self.roads[self.road_from[i]].head == head
            tail = head
        return 0

    cdef int index_roads(self) except -1 nogil:
        cdef vector[int] tails, heads
        cdef size_t i
        for i in range(self.roads.size()):
            tails.push_back(self.roads[i].tail)
            heads.push_back(self.roads[i].head)
        group_by(tails, self.junctions.size(), self.roads_from, self.road_from)
        return group_by(heads, self.junctions.size(), self.roads_into, self.road_into)

    cdef int junction_at(self, node_t node) noexcept nogil:
        cdef int slot = self.cuts.slot_of_node(node)
        return NONE if slot == NONE else self.junction_of[slot]

    cdef int chain_holding(self, arc_t arc) noexcept nogil:
        cdef int slot = self.cuts.slot_of_arc(arc)
        return NONE if slot == NONE else self.chain_of[slot]

    cdef int make_junction(self, int slot) except -1 nogil:
        if self.junction_of[slot] == NONE:
            self.junction_of[slot] = self.junctions.size()
            self.junctions.push_back(self.cuts.nodes[slot].node)
        return 0

    cdef int choose_junctions(self) except -1 nogil:
        """A node is no junction if a simple path can only pass it along its chain, or straight back."""
        cdef const CutNode* nodes = self.cuts.nodes.data()
        cdef const node_t* tails = &self.workspace.network.tail[0]
        cdef const node_t* heads = &self.workspace.network.head[0]
        cdef const arc_t* twin = &self.workspace.network.twin[0]
        cdef int tail, head
        cdef size_t i
        self.junctions.clear()
        self.junction_of.assign(self.cuts.nodes.size(), NONE)
        self.way_back.assign(self.cuts.nodes.size(), NONE)
        for i in range(self.cuts.nodes.size()):
            if nodes[i].arcs_in != 1 or nodes[i].arcs_out != 1:
                self.make_junction(i)
            elif twin[nodes[i].way_in] != nodes[i].way_in or twin[nodes[i].way_out] != nodes[i].way_out:
                self.make_junction(i)  # so that each twin is a chain by itself
        for i in range(self.shortcuts.found.size()):
            tail, head = self.shortcuts.found[i].tail, self.shortcuts.found[i].head
            if self.junction_of[tail] == NONE and tails[nodes[tail].way_in] == nodes[head].node:
                self.way_back[tail] = i
            else:
                self.make_junction(tail)
            if self.junction_of[head] == NONE and heads[nodes[head].way_out] != nodes[tail].node:
                self.make_junction(head)
        return 0

    cdef int add_connector(self, int shortcut) except -1 nogil:
        """No rival or flow comes here, so a connector always costs its upper."""
        cdef Road road = self.new_road(self.shortcuts.found[shortcut].tail)
        cdef const Shortcut* member
        while shortcut != NONE:
            member = &self.shortcuts.found[shortcut]
            self.members.push_back(shortcut)
            road.upper += member.upper
            road.lower = road.discounted = road.upper
            if self.junction_of[member.head] != NONE:
                return self.add_road(road, member.head)
            shortcut = self.way_back[member.head]
        self.members.resize(road.first)
        return 0

    cdef int add_chain(self, arc_t arc) except -1 nogil:
        cdef Road road = self.new_road(self.cuts.slot_of_node(self.workspace.network.tail[arc]))
        cdef int slot, end
        while True:
            slot = self.cuts.slot_of_arc(arc)
            self.chain_of[slot] = self.roads.size()
            self.members.push_back(arc)
            road.lower += self.workspace.network.lower[arc]
            road.upper += self.workspace.network.upper[arc]
            road.discounted += self.workspace.route_cost[arc]
            road.open &= self.workspace.kept[arc]
            end = self.cuts.slot_of_node(self.workspace.network.head[arc])
            if self.junction_of[end] != NONE:
                road.travelled = self.cuts.travelled[slot]
                return self.add_road(road, end)
            arc = self.cuts.nodes[end].way_out

    cdef Road new_road(self, int slot) noexcept nogil:
        return Road(self.junction_of[slot], NONE, self.members.size(), NONE, 0, 0, 0, True, False)

    cdef int add_road(self, Road road, int end_slot) except -1 nogil:
        road.head, road.last = self.junction_of[end_slot], self.members.size()
        self.roads.push_back(road)
        return 0

    cdef int append_backward(self, int road, vector[arc_t]& arcs) except -1 nogil:
        """Append its arcs, from the last to the first."""
        cdef int i
        for i in reversed(range(self.roads[road].first, self.roads[road].last)):
            if road < self.connector_count:
                self.shortcuts.append_backward(self.members[i], arcs)
            else:
                arcs.push_back(self.members[i])
        return 0
