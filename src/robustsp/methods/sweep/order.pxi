# Makes the rival's network acyclic along the line of junctions, and lists its frontiers.
#
# Where a rival falls back along the line, its whole run until it has caught up becomes one leg. A
# long run would keep many chains pending for long, so it becomes a lane instead: a leg that starts
# before all of its chains, from a position of its own. That position's lead is the lane's alone, so
# the route can be charged there at once for any chain of the lane, in any order.

cimport cython
from libcpp.set cimport set as ordered_set
from libcpp.vector cimport vector

from robustsp._core cimport NONE, arc_t


cdef struct Leg:
    # A step of the rival that gains ground: a run of chains.
    int tail, head   # positions, with tail < head
    int due          # the position from which the route's use of its chains can be charged
    int first, last  # its chains are SweepOrder.leg_chains[first:last]
    double lower


cdef int LONGEST_PLAIN_RUN = 4


@cython.final
cdef class SweepOrder:
    cdef Overlay overlay
    cdef int size                 # positions run from 0, the source, to size - 1, the target
    cdef vector[int] position     # by junction; the other positions are the starts of lanes
    cdef vector[Leg] legs         # by rising head; each lies on a path from source to target
    cdef vector[int] legs_into    # legs[legs_into[k]:legs_into[k + 1]] have the head k
    cdef vector[int] leg_chains
    cdef vector[int] uses_of, use  # grouped by road: the legs that hold it or a twin, rising
    cdef vector[int] frontier_at, frontier  # grouped by k: the tails of the legs with tail <= k < head

    # Used only while building.
    cdef vector[Leg] found
    cdef ordered_set[vector[int]] runs

    def __cinit__(self, Overlay overlay not None):
        self.overlay = overlay

    cdef int build(self) except -1 nogil:
        cdef size_t i
        place_junctions(self.overlay, self.position)
        self.leg_chains.clear()
        self.found.clear()
        self.runs.clear()
        for i in range(<size_t>self.overlay.connector_count, self.overlay.roads.size()):
            self.add_legs_from(i)
        for i in range(self.overlay.cuts.rivals.size()):
            self.add_legs_along(self.overlay.cuts.rivals[i])
        self.open_lanes()
        self.keep_legs()
        return self.index_legs()

    cdef int width(self, int swept) noexcept nogil:
        return self.frontier_at[swept + 1] - self.frontier_at[swept]

    cdef int tail_of(self, int chain) noexcept nogil:
        return self.position[self.overlay.roads[chain].tail]

    cdef int head_of(self, int chain) noexcept nogil:
        return self.position[self.overlay.roads[chain].head]

    cdef int add_legs_from(self, int chain) except -1 nogil:
        """The chain itself, or if it leads backward, each pair with a next one that catches up."""
        cdef int junction = self.overlay.roads[chain].head, i
        cdef int[2] run
        run[0] = chain
        if self.head_of(chain) > self.tail_of(chain):
            return self.add_leg(run, 1, False)
        for i in range(self.overlay.roads_from[junction], self.overlay.roads_from[junction + 1]):
            run[1] = self.overlay.road_from[i]
            if run[1] >= self.overlay.connector_count and self.head_of(run[1]) > self.tail_of(chain):
                self.add_leg(run, 2, False)
        return 0

    cdef int add_legs_along(self, const vector[arc_t]& rival) except -1 nogil:
        """Whatever else it takes for this rival to be a path of legs."""
        cdef vector[int] chains, starts  # of the runs so far
        cdef int lowest, run, first, chain
        cdef size_t i = 0
        starts.push_back(0)
        while i < rival.size():
            chain = self.overlay.chain_holding(rival[i])
            i += self.overlay.roads[chain].last - self.overlay.roads[chain].first
            chains.push_back(chain)
            if self.head_of(chain) <= self.tail_of(chains[starts.back()]):
                continue
            first = starts.back()
            if <int>chains.size() - first > LONGEST_PLAIN_RUN:
                lowest, run, first = self.head_of(chain), starts.size() - 1, chains.size()
                while first > starts[run] or self.tail_of(chains[first]) > lowest:
                    run -= first == starts[run]
                    first -= 1
                    lowest = min(lowest, self.tail_of(chains[first]))
                self.add_leg(&chains[first], chains.size() - first, True)
            elif <int>chains.size() - first > 2:
                self.add_leg(&chains[first], chains.size() - first, False)
            starts.push_back(chains.size())
        return self.overlay.allowance.spend(rival.size())

    cdef int add_leg(self, const int* chains, int count, bint lane) except -1 nogil:
        cdef vector[int] run
        cdef Leg leg
        cdef int i
        if count > 2:
            run.assign(chains, chains + count)
            if not self.runs.insert(run).second:
                return 0
        leg.tail, leg.head = self.tail_of(chains[0]), self.head_of(chains[count - 1])
        leg.due = NONE if lane else leg.head
        leg.first, leg.last, leg.lower = self.leg_chains.size(), self.leg_chains.size() + count, 0
        for i in range(count):
            self.leg_chains.push_back(chains[i])
            leg.lower += self.overlay.roads[chains[i]].lower
        self.found.push_back(leg)
        self.overlay.allowance.require(8 * self.found.size() * sizeof(Leg))
        return self.overlay.allowance.spend(20)

    cdef int open_lanes(self) except -1 nogil:
        """Give each lane a position just after its tail, and a free leg to there."""
        cdef vector[int] moved, lanes  # by old position
        cdef size_t i
        cdef Leg leg
        lanes.assign(self.position.size(), 0)
        for i in range(self.found.size()):
            lanes[self.found[i].tail] += self.found[i].due == NONE
        self.size = 0
        for i in range(lanes.size()):
            moved.push_back(self.size)
            self.size += 1 + lanes[i]
        for i in range(self.position.size()):
            self.position[i] = moved[self.position[i]]
        for i in range(self.found.size()):
            leg = self.found[i]
            leg.tail, leg.head = moved[leg.tail], moved[leg.head]
            if leg.due == NONE:
                leg.due = leg.tail + lanes[self.found[i].tail]
                lanes[self.found[i].tail] -= 1
                self.found.push_back(Leg(leg.tail, leg.due, leg.due, 0, 0, 0))
                leg.tail = leg.due
            else:
                leg.due = leg.head
            self.found[i] = leg
        return 0

    cdef int keep_legs(self) except -1 nogil:
        """Sort the legs by head, and drop those that no path from source to target can use."""
        cdef vector[int] heads, first, members
        cdef vector[char] reached, reaches
        cdef const Leg* leg
        cdef int count = self.found.size(), i
        for i in range(count):
            heads.push_back(self.found[i].head)
        group_by(heads, self.size, first, members)
        reached.assign(self.size, False)
        reaches.assign(self.size, False)
        reached[0] = reaches[self.size - 1] = True
        for i in range(count):
            leg = &self.found[members[i]]
            reached[leg.head] |= reached[leg.tail]
            leg = &self.found[members[count - 1 - i]]
            reaches[leg.tail] |= reaches[leg.head]
        self.legs.clear()
        heads.clear()
        for i in range(count):
            leg = &self.found[members[i]]
            if reached[leg.tail] and reaches[leg.head]:
                self.legs.push_back(leg[0])
                heads.push_back(leg.head)
        return group_by(heads, self.size, self.legs_into, members)

    cdef int list_twins(self, int chain, vector[int]& chains) except -1 nogil:
        """Append the chains by which a route shares this one with the rival: itself, and its twins."""
        cdef arc_t first = self.overlay.members[self.overlay.roads[chain].first], arc = first
        while True:
            chains.push_back(self.overlay.chain_holding(arc))
            arc = self.overlay.workspace.network.twin[arc]
            if arc == first:
                return 0

    cdef int index_legs(self) except -1 nogil:
        cdef vector[int] chains, holders, last_head
        cdef int leg, k, i
        last_head.assign(self.size, 0)
        for leg in range(<int>self.legs.size()):
            last_head[self.legs[leg].tail] = self.legs[leg].head
            for i in range(self.legs[leg].first, self.legs[leg].last):
                self.list_twins(self.leg_chains[i], chains)
            holders.resize(chains.size(), leg)
        group_by(chains, self.overlay.roads.size(), self.uses_of, self.use)
        for i in range(<int>self.use.size()):
            self.use[i] = holders[self.use[i]]

        self.frontier.clear()
        self.frontier_at.assign(1, 0)
        for k in range(self.size):
            for i in range(self.frontier_at[max(k - 1, 0)], self.frontier_at[k]):
                if last_head[self.frontier[i]] > k:
                    self.frontier.push_back(<int>self.frontier[i])
            if last_head[k] > k or k == self.size - 1:
                self.frontier.push_back(k)
            self.frontier_at.push_back(self.frontier.size())
            self.overlay.allowance.require(self.frontier.size() * sizeof(int))
        return self.overlay.allowance.spend(self.frontier.size())
