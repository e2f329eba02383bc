# The only ways through the rest of the network that a route needs.
#
# Away from the cut network a route pays its upper costs against every cut. So there it need only
# take shortest paths under those costs, from one cut node to the next.

cimport cython
from libc.float cimport DBL_EPSILON
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from robustsp._core cimport NONE, NodeState, Search, Workspace, arc_t, node_t, settled_distance


cdef struct Shortcut:
    int tail, head   # slots of cut nodes
    int first, last  # its bones are Shortcuts.bones[first:last]
    double upper


cdef struct Stop:
    # A standing joint, as the searches see it.
    int slot    # in the cut network, or NONE
    int before  # the place from which the search reached it
    double[2] to_end  # the distances of the last reduction: for a forward search, and for a backward one


@cython.final
cdef class Shortcuts:
    cdef CutNetwork cuts
    cdef Skeleton skeleton
    cdef Workspace workspace
    cdef Allowance allowance
    cdef double rounding
    cdef vector[Shortcut] found
    cdef vector[Attachment] bones  # each with the place of its head
    cdef size_t old_nodes, old_rivals  # how many the cut network had at the last update
    cdef vector[int] waiting           # bones still to be looked into
    cdef vector[Stop] stops            # by place

    # Used only while searching in one direction.
    cdef vector[char] done  # by node slot: whether it has been searched from
    cdef vector[int] ways_from
    cdef vector[Attachment] ways  # the standing bones, grouped by their near place

    def __cinit__(self, CutNetwork cuts not None, Allowance allowance not None, double rounding):
        self.cuts, self.workspace, self.allowance, self.rounding = cuts, cuts.workspace, allowance, rounding
        self.skeleton = Skeleton(cuts, allowance)

    cdef int update(self) except -1 nogil:
        """Catch up with the cut network and the reduction. Only new cut nodes need a search."""
        cdef size_t count = 0, i
        self.skeleton.update()
        for i in range(self.found.size()):
            if self.still_needed(self.found[i]):
                self.found[count] = self.found[i]
                count += 1
        self.found.resize(count)
        if self.old_nodes < self.cuts.nodes.size():
            self.list_stops()
            self.search_new_nodes(self.workspace.forward)
            if self.old_nodes:
                self.search_new_nodes(self.workspace.backward)
        self.old_nodes, self.old_rivals = self.cuts.nodes.size(), self.cuts.rivals.size()
        return 0

    cdef bint still_needed(self, Shortcut shortcut) except -1 nogil:
        cdef double through = (
            settled_distance(self.workspace.from_source, self.cuts.nodes[shortcut.tail].node) + shortcut.upper
            + settled_distance(self.workspace.to_target, self.cuts.nodes[shortcut.head].node)
        )
        cdef int i
        if through >= self.workspace.limit:
            return False
        for i in range(shortcut.first, shortcut.last):
            if self.is_new(self.skeleton.standing[self.bones[i].far]) or self.hides_a_cut(self.bones[i].bone):
                return False
        return True

    cdef inline bint is_new(self, int joint) noexcept nogil:
        return self.cuts.slot_of_node(self.skeleton.joints[joint].node) >= <int>self.old_nodes

    cdef bint hides_a_cut(self, int number) except -1 nogil:
        """Whether the bone holds a new cut node, or a cut arc that has a cost."""
        cdef Bone bone
        self.waiting.assign(1, number)
        while not self.waiting.empty():
            number = self.waiting.back()
            self.waiting.pop_back()
            bone = self.skeleton.bones[number]
            if self.skeleton.is_cut_arc(number) and self.workspace.network.upper[bone.first] > self.rounding:
                return True
            # A cut node can lie inside a bone only if the bone's middle has been put back.
            if self.skeleton.stands(bone.middle):
                if self.is_new(bone.middle):
                    return True
                self.waiting.push_back(bone.first)
                self.waiting.push_back(bone.second)
        return False

    cdef int list_stops(self) except -1 nogil:
        cdef node_t node
        cdef size_t i
        self.stops.resize(self.skeleton.standing.size())
        for i in range(self.stops.size()):
            node = self.skeleton.joints[self.skeleton.standing[i]].node
            self.stops[i].slot = self.cuts.slot_of_node(node)
            self.stops[i].to_end[0] = settled_distance(self.workspace.to_target, node)
            self.stops[i].to_end[1] = settled_distance(self.workspace.from_source, node)
        return 0

    cdef int list_ways(self, bint backward) except -1 nogil:
        cdef vector[int] nears, order
        cdef const StandingBone* bone
        cdef size_t i
        for i in range(self.skeleton.standing_bones.size()):
            nears.push_back(self.skeleton.standing_bones[i].ends[<int>backward])
        group_by(nears, self.stops.size(), self.ways_from, order)
        self.ways.resize(order.size())
        for i in range(order.size()):
            bone = &self.skeleton.standing_bones[order[i]]
            self.ways[i] = Attachment(bone.ends[1 - <int>backward], bone.bone, bone.upper)
        return self.allowance.spend(10 * order.size())

    cdef int search_new_nodes(self, Search search) except -1 nogil:
        """The search lends its heap and its states, and runs on the places of the standing joints."""
        cdef size_t i
        cdef int stop
        self.list_ways(search.backward)
        self.done.assign(self.cuts.nodes.size(), False)
        for i in range(self.old_rivals, self.cuts.rivals.size()):
            self.search_along(self.cuts.rivals[i], search)
        # The ends of twins lie on no rival. The first two nodes are the trip's ends.
        for i in range(max(self.old_nodes, <size_t>2), self.cuts.nodes.size()):
            stop = self.skeleton.place_at(self.cuts.nodes[i].node)
            if not self.done[i] and stop != NONE:
                search.start(stop, 0)
                self.search_from(stop, 0, search)
                self.done[i] = True
        return 0

    cdef int search_along(self, const vector[arc_t]& rival, Search search) except -1 nogil:
        """Search from each new node of a rival, against the direction of the search.

        From the next origin, whatever was reached before can be reached along the rival. So the search
        is not started again: the new origin enters it with a lower key, and only improvements spread.
        """
        cdef const node_t* near = &self.workspace.network.tail[0]
        cdef const node_t* far = &self.workspace.network.head[0]
        cdef bint running = False
        cdef double base = 0, cost
        cdef int size = rival.size(), slot, stop, i
        cdef arc_t arc
        if search.backward:
            near, far = far, near
        for i in range(size):
            arc = rival[i if search.backward else size - 1 - i]
            cost, slot = self.workspace.network.upper[arc], self.cuts.slot_of_node(near[arc])
            base -= cost
            running = running and self.workspace.kept[arc] and -base < self.workspace.limit
            stop = self.skeleton.place_at(near[arc])
            if slot < <int>self.old_nodes or self.done[slot] or stop == NONE:
                continue
            if running and (cost > self.rounding or self.done[self.cuts.slot_of_node(far[arc])]):
                search.settled_count = 0
                search.reach(stop, NONE, base, base)
            else:
                running, base = True, 0
                search.start(stop, 0)
            self.search_from(stop, base, search)
            self.done[slot] = True
        return 0

    cdef int search_from(self, int origin, double base, Search search) except -1 nogil:
        """Search under upper costs, which start at `base`, for as long as some open path is direct.

        A path is direct, which its end's tag records, until it meets the cut network. Two nodes at no cost
        from each other could each leave a shortcut to the other, so such a meeting counts only with a node
        that is done. Of two equal paths, one that is not direct wins.
        """
        cdef Stop* stops = self.stops.data()
        cdef NodeState* state = search.state
        cdef int side = search.backward
        cdef double here, distance, slack = base + self.workspace.limit - stops[origin].to_end[1 - side]
        # The way along the rival must not seem shorter than itself.
        cdef double blur = -base * DBL_EPSILON * 4
        cdef int open_direct = 1, stop, slot, i
        cdef bint direct, still_direct
        cdef NodeState* known
        cdef Attachment way
        state[origin].tag = True
        while open_direct:
            stop = search.settle()
            here, direct = state[stop].distance, state[stop].tag
            open_direct -= direct
            state[stop].tag = False
            slot = stops[stop].slot if direct else NONE
            if slot != NONE and stop != origin:
                self.add(origin, stop, search)
                direct = here - base <= self.rounding and not self.done[slot]
            for i in range(self.ways_from[stop], self.ways_from[stop + 1]):
                way = self.ways[i]
                distance, known = here + way.upper, &state[way.far]
                if known.stamp == search.generation:
                    if distance > known.distance or (distance >= known.distance - blur and not known.tag):
                        continue
                if distance + stops[way.far].to_end[side] >= slack:
                    continue
                still_direct = direct
                if direct and slot != NONE and self.skeleton.is_cut_arc(way.bone):
                    still_direct = distance - base <= self.rounding and not self.done[stops[way.far].slot]
                if known.stamp == search.generation:
                    if still_direct and distance == known.distance:
                        continue
                    open_direct -= known.tag
                search.reach(way.far, i, distance, distance)
                stops[way.far].before, known.tag = stop, still_direct
                open_direct += still_direct
        return 0

    cdef int add(self, int origin, int end, Search search) except -1 nogil:
        cdef const Stop* stops = self.stops.data()
        cdef Shortcut shortcut = Shortcut(stops[origin].slot, stops[end].slot, self.bones.size(), NONE, 0)
        cdef Attachment way = self.ways[search.state[end].via]
        if search.backward and shortcut.head >= <int>self.old_nodes:
            return 0  # the forward search from there finds it
        if stops[end].before == origin and self.skeleton.is_cut_arc(way.bone):
            return 0  # an arc of the cut network needs no shortcut beside it
        while end != origin:
            way, end = self.ways[search.state[end].via], stops[end].before
            if search.backward:
                way.far = end
            self.bones.push_back(way)
            shortcut.upper += way.upper
        if search.backward:
            shortcut.tail, shortcut.head = shortcut.head, shortcut.tail
        else:
            reverse(self.bones.begin() + shortcut.first, self.bones.end())
        shortcut.last = self.bones.size()
        self.found.push_back(shortcut)
        return self.allowance.require(self.memory())

    cdef int append_backward(self, int shortcut, vector[arc_t]& arcs) except -1 nogil:
        """Append its arcs, from the last to the first."""
        cdef int i
        for i in reversed(range(self.found[shortcut].first, self.found[shortcut].last)):
            self.skeleton.append_backward(self.bones[i].bone, arcs)
        return 0

    cdef size_t memory(self) noexcept nogil:
        """Bytes, with room for growing these lists and for the overlay's roads."""
        return self.skeleton.memory() + 3 * (
            self.bones.size() * sizeof(Attachment) + 3 * self.found.size() * sizeof(Shortcut)
        )
