"""CSR storage, binary-heap Dijkstra, and the scenarios that one query searches.

A flow is a list of arcs with a share each; the shares of an arc that is listed twice add up.
Twins are arcs that stand for the same street, and so cost the same in every scenario.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, INT64_MIN
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

import numpy as np

from robustsp._clock cimport tick

cdef extern from *:
    """
    #ifdef __GNUC__
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address)
    #endif
    """
    void prefetch(const void* address) noexcept nogil

cdef extern from "<exception>" namespace "std":
    void look_at_exceptions "(void)std::current_exception"() noexcept

cdef enum:
    WORK_PER_NODE = 30
    LINKS_PER_SPARE = 4  # room for the links of the nodes that a laid arc touches


def index_links(
    int32_t node_count, const node_t[::1] near not None, const node_t[::1] far not None,
    const double[::1] lower not None, Py_ssize_t spare_links=0,
):
    """The two arrays of an Adjacency, for the open arcs. Each has a row more than it needs."""
    if not near.shape[0] == far.shape[0] == lower.shape[0]:
        raise ValueError("the arc arrays differ in length")
    arrays = np.zeros((<Py_ssize_t>node_count + 1, 2), np.int32), np.zeros(
        (near.shape[0] + spare_links + 1, 2), np.int32
    )
    cdef Adjacency side = adjacency_in(arrays[0], arrays[1])
    cdef int32_t total = 0, count
    cdef arc_t arc
    cdef node_t node
    with nogil:
        for arc in range(near.shape[0]):
            if lower[arc] != INFINITY:
                if not (0 <= near[arc] < node_count and 0 <= far[arc] < node_count):
                    raise IndexError("an arc's end is out of range")
                side.spans[near[arc]].last += 1
        for node in range(node_count):
            count = side.spans[node].last
            side.spans[node] = LinkSpan(total, total)
            total += count
        for arc in range(near.shape[0]):
            if lower[arc] != INFINITY:
                side.links[side.spans[near[arc]].last] = Link(far[arc], arc)
                side.spans[near[arc]].last += 1
    return arrays


@cython.final
cdef class Network:
    """Forward and reverse adjacency over arrays that the caller will not change again.

    With `spare` nodes and arcs, it copies the arrays, and one workspace may lay a trip's ends over it.
    """

    def __cinit__(
        self, int32_t node_count, tail not None, head not None, lower not None, upper not None, twin=None,
        int32_t spare=0,
    ):
        count = len(tail)
        twin = np.arange(count, dtype=np.int32) if twin is None else twin
        if not count == len(head) == len(lower) == len(upper) == len(twin):
            raise ValueError("the arc arrays differ in length")
        for numbers, end in ((tail, node_count), (head, node_count), (twin, count)):
            if end < 0 or (count and not 0 <= np.min(numbers) <= np.max(numbers) < end):
                raise IndexError("an arc's end is out of range")
        if spare:
            nowhere, shut = np.zeros(spare, np.int32), np.full(spare, INFINITY)
            tail, head = np.concatenate([tail, nowhere]), np.concatenate([head, nowhere])
            lower, upper = np.concatenate([lower, shut]), np.concatenate([upper, shut])
            twin = np.concatenate([twin, np.arange(count, count + spare, dtype=np.int32)])
        self.node_count, self.arc_count, self.spare = node_count + spare, count + spare, spare
        self.columns = tail, head, lower, upper, twin
        self.tail, self.head, self.lower, self.upper, self.twin = self.columns
        self.midpoint = np.add(lower, upper) / 2
        self.storage = [
            index_links(self.node_count, near, far, lower, LINKS_PER_SPARE * <Py_ssize_t>spare)
            for near, far in ((tail, head), (head, tail))
        ]
        self.outgoing = adjacency_in(self.storage[0][0], self.storage[0][1])
        self.incoming = adjacency_in(self.storage[1][0], self.storage[1][1])

    cdef void set_costs(self, arc_t arc, double lower, double upper) noexcept:
        (<double*>&self.lower[0])[arc], (<double*>&self.upper[0])[arc] = lower, upper
        (<double*>&self.midpoint[0])[arc] = (lower + upper) / 2

    cdef void lift(self) noexcept:
        """Undo the last lay()."""
        cdef arc_t arc
        while not self.moved.empty():
            self.moved.back().place[0] = self.moved.back().old
            self.moved.pop_back()
        while not self.closed.empty():
            self.set_costs(self.closed.back().arc, self.closed.back().lower, self.closed.back().upper)
            self.closed.pop_back()
        for arc in range(self.arc_count - self.spare, self.arc_count - self.spare + self.laid_count):
            self.set_costs(arc, INFINITY, INFINITY)
            (<arc_t*>&self.twin[0])[arc] = arc
        self.laid_count = 0

    cdef bint relink(self, Adjacency side, const node_t* near, const node_t* far) except -1:
        """List anew, among the spare links, those of each node that has changed. Say whether they fit."""
        cdef vector[pair[node_t, arc_t]] changes
        cdef arc_t first_laid = self.arc_count - self.spare, arc
        cdef Py_ssize_t used = first_laid, room = self.arc_count + LINKS_PER_SPARE * <Py_ssize_t>self.spare
        cdef LinkSpan old
        cdef node_t node = NONE
        cdef size_t change
        cdef int32_t i
        for change in range(self.closed.size()):
            changes.push_back(pair[node_t, arc_t](near[self.closed[change].arc], NONE))
        for arc in range(first_laid, first_laid + self.laid_count):
            changes.push_back(pair[node_t, arc_t](near[arc], arc))
        sort(changes.begin(), changes.end())
        for change in range(changes.size()):
            if changes[change].first != node:
                node = changes[change].first
                old = side.spans[node]
                if used + old.last - old.first + self.laid_count > room:
                    return False
                self.moved.push_back(MovedSpan(&side.spans[node], old))
                side.spans[node].first = used
                for i in range(old.first, old.last):
                    side.links[used] = side.links[i]
                    used += self.lower[side.links[i].arc] != INFINITY
            arc = changes[change].second
            if arc != NONE and self.lower[arc] != INFINITY:
                side.links[used] = Link(far[arc], arc)
                used += 1
            side.spans[node].last = used
        return True

    cdef int check_node(self, Py_ssize_t node) except -1:
        if not 0 <= node < self.node_count:
            raise IndexError(f"node {node} is out of range")
        return 0

    cdef int check_arcs(self, const arc_t[::1] arcs) except -1:
        cdef Py_ssize_t i
        for i in range(arcs.shape[0]):
            if not 0 <= arcs[i] < self.arc_count:
                raise IndexError(f"arc {arcs[i]} is out of range")
        return 0


def prepare_thread():
    """Make C++ set up this thread's exceptions now. If it first did so for want of memory, it would abort."""
    look_at_exceptions()


cdef struct HeapEntry:
    int64_t rank
    node_t node


cdef inline int64_t rank_of(double key) noexcept nogil:
    """An integer that sorts as the key does. A heap mostly waits for comparisons, and these are quicker."""
    cdef int64_t bits = 0
    memcpy(&bits, &key, sizeof(key))
    return bits ^ INT64_MAX if bits < 0 else bits


cdef inline void put(Heap heap, NodeState* state, size_t place, int64_t rank, node_t node) noexcept nogil:
    heap.ranks[place], heap.nodes[place] = rank, node
    state[node].place = <int32_t>place


cdef inline void sift_up(Heap heap, NodeState* state, size_t place, HeapEntry entry) noexcept nogil:
    while heap.ranks[place >> 1] > entry.rank:
        put(heap, state, place, heap.ranks[place >> 1], heap.nodes[place >> 1])
        place >>= 1
    put(heap, state, place, entry.rank, entry.node)


cdef inline node_t replace_top(Heap heap, NodeState* state, size_t size, HeapEntry entry) noexcept nogil:
    """Return the node that was there."""
    cdef node_t top = heap.nodes[1]
    cdef size_t place = 1, child = 2
    heap.ranks[size + 1] = INT64_MAX
    while child <= size:
        child += heap.ranks[child + 1] < heap.ranks[child]
        if heap.ranks[child] > entry.rank:
            break
        put(heap, state, place, heap.ranks[child], heap.nodes[child])
        place, child = child, 2 * child
    put(heap, state, place, entry.rank, entry.node)
    return top


cdef inline int note_settled(Search search, node_t node) except -1 nogil:
    search.state[node].place = SETTLED
    search.settled[search.settled_count] = node
    search.settled_count += 1
    return tick(search.clock, WORK_PER_NODE)


@cython.final
cdef class Search:
    def __cinit__(self, Network network not None, bint backward=False, Clock clock=None):
        cdef size_t size = <size_t>network.node_count + 2
        self.network, self.backward, self.clock = network, backward, clock or Clock()
        self.state = <NodeState*>calloc(size, sizeof(NodeState))
        self.heap = Heap(<int64_t*>malloc(size * sizeof(int64_t)), <node_t*>malloc(size * sizeof(node_t)))
        self.settled = <node_t*>malloc(size * sizeof(node_t))
        if not (self.state and self.heap.ranks and self.heap.nodes and self.settled):
            raise MemoryError()
        self.heap.ranks[0] = INT64_MIN

    def __dealloc__(self):
        free(self.state)
        free(self.heap.ranks)
        free(self.heap.nodes)
        free(self.settled)

    cdef Adjacency adjacency(self) noexcept nogil:
        return self.network.incoming if self.backward else self.network.outgoing

    cdef void start(self, node_t origin, double key) noexcept nogil:
        self.generation += 1
        if self.generation == 0:
            memset(self.state, 0, self.network.node_count * sizeof(NodeState))
            self.generation = 1
        self.heap_size = self.settled_count = 0
        self.beyond = INFINITY
        self.reach(origin, NONE, 0, key)

    cdef bint has_key_below(self, double key) noexcept nogil:
        return self.heap_size and self.heap.ranks[1] < rank_of(key)

    cdef node_t settle(self) except -1 nogil:
        """Remove the node with the least key. The heap must not be empty."""
        cdef HeapEntry last = HeapEntry(self.heap.ranks[self.heap_size], self.heap.nodes[self.heap_size])
        self.heap_size -= 1
        cdef node_t node = replace_top(self.heap, self.state, self.heap_size, last)
        note_settled(self, node)
        return node

    cdef void reach(self, node_t node, arc_t via, double distance, double key) noexcept nogil:
        """Record a first or a shorter way to a node. A settled one is opened again."""
        cdef NodeState* state = &self.state[node]
        if state.stamp != self.generation or state.place == SETTLED:
            self.heap_size += 1
            state.stamp, state.place = self.generation, self.heap_size
        state.distance, state.via = distance, via
        sift_up(self.heap, self.state, state.place, HeapEntry(rank_of(key), node))

    cdef double run(
        self, node_t origin, node_t goal, const double* cost, const uint8_t* allowed, Search guide,
        double limit,
    ) except? -1 nogil:
        """Return the distance to goal, or infinity; with goal NONE, settle all keys below limit.

        allowed may be NULL. guide may be None, or a search in the other direction under costs no
        higher than these, whose distances then serve as A* potentials.
        """
        cdef Adjacency adjacency = self.adjacency()
        cdef bint guided = guide is not None
        cdef Heap heap = self.heap
        cdef NodeState* state = self.state
        cdef NodeState* known
        cdef HeapEntry entry, best
        cdef Link link
        cdef int32_t i
        cdef double here, distance, key
        self.start(origin, 0)
        cdef node_t node = self.settle()
        cdef uint32_t generation = self.generation
        cdef size_t size = 0
        while node != goal:
            # Likely the next node. On a large network, waiting for memory takes most of the time.
            prefetch(&adjacency.links[adjacency.spans[heap.nodes[1]].first])
            # The best new node stays out of the heap: it is often the next, or else takes that one's place.
            here, best = state[node].distance, HeapEntry(INT64_MAX, NONE)
            for i in range(adjacency.spans[node].first, adjacency.spans[node].last):
                link = adjacency.links[i]
                if allowed and not allowed[link.arc]:
                    continue
                distance, known = here + cost[link.arc], &state[link.node]
                if known.stamp == generation and (distance >= known.distance or known.place == SETTLED):
                    continue
                key = distance + settled_distance(guide, link.node) if guided else distance
                if not key < limit:
                    continue
                known.distance, known.via, entry = distance, link.arc, HeapEntry(rank_of(key), link.node)
                if link.node == best.node:
                    best = entry
                elif known.stamp == generation:
                    sift_up(heap, state, known.place, entry)
                else:
                    prefetch(&adjacency.links[adjacency.spans[link.node].first])
                    prefetch(&cost[adjacency.spans[link.node].first])  # right if the arcs are sorted by tail
                    known.stamp, known.place = generation, NONE
                    if entry.rank < best.rank:
                        entry, best = best, entry
                    if entry.node != NONE:
                        size += 1
                        sift_up(heap, state, size, entry)
            if size and heap.ranks[1] < best.rank:
                if best.node == NONE:
                    best = HeapEntry(heap.ranks[size], heap.nodes[size])
                    size -= 1
                node = replace_top(heap, state, size, best)
            elif best.node == NONE:
                return INFINITY
            else:
                node = best.node
            note_settled(self, node)
        self.beyond = state[node].distance
        return self.beyond

    cdef object path(self, node_t end):
        """The arcs from the origin to a settled node, for a forward search."""
        cdef Py_ssize_t length = 0
        cdef node_t node = end
        while self.state[node].via != NONE:
            node = self.network.tail[self.state[node].via]
            length += 1
        result = np.empty(length, np.int32)
        cdef arc_t[::1] arcs = result
        while length:
            length -= 1
            arcs[length] = self.state[end].via
            end = self.network.tail[arcs[length]]
        return result

    cdef int check_costs(self, const double[::1] cost) except -1:
        if cost.shape[0] != self.network.arc_count:
            raise ValueError("there must be one cost for each arc")
        return 0

    def distances(self, node_t origin, const double[::1] cost not None):
        """The distance of every node from the origin (to it, if backward), under any costs."""
        self.network.check_node(origin)
        self.check_costs(cost)
        result = np.empty(self.network.node_count)
        cdef double[::1] distance = result
        cdef node_t node
        with nogil:
            self.run(origin, NONE, start_of(cost), NULL, None, INFINITY)
            for node in range(self.network.node_count):
                distance[node] = settled_distance(self, node)
        return result


cdef inline const double* start_of(const double[::1] values) noexcept nogil:
    return &values[0] if values.shape[0] else NULL


@cython.final
cdef class Workspace:
    """Everything of network size that a query needs. A call costs only what it searches."""

    def __cinit__(self, Network network not None):
        self.network, self.clock = network, Clock()
        self.source = self.target = NONE
        self.reset_arrays()
        self.node_slot, self.joint_slot = np.zeros((2, network.node_count), np.int32)
        self.arc_slot = np.zeros(network.arc_count, np.int32)
        self.forward, self.from_source = [Search(network, False, self.clock) for _ in range(2)]
        self.backward, self.to_target, self.potential, self.returning = [
            Search(network, True, self.clock) for _ in range(4)
        ]

    cdef int reset_arrays(self) except -1:
        # One spare entry, so that an empty network has something to point at.
        self.rival_cost = np.append(self.network.lower, 0.0)
        self.route_cost = np.append(self.network.upper, 0.0)
        self.marked, self.kept = np.zeros((2, <Py_ssize_t>self.network.arc_count + 1), np.uint8)
        self.kept_arcs = np.empty(0, np.int32)
        self.clock.has_raised = False
        return 0

    def lay(
        self, const arc_t[::1] closed not None, const node_t[::1] tail not None,
        const node_t[::1] head not None, const double[::1] lower not None, const double[::1] upper not None,
        const arc_t[::1] twin not None,
    ):
        """Close some arcs and put others on the spare ones, in place of those of the last call.

        Say whether there was room. If not, the workspace is of no more use.
        """
        cdef Network network = self.network
        cdef arc_t first = network.arc_count - network.spare, arc
        cdef Py_ssize_t count = tail.shape[0], i
        cdef vector[ClosedArc] reopened = network.closed
        cdef int32_t lifted_count = network.laid_count
        if not count == head.shape[0] == lower.shape[0] == upper.shape[0] == twin.shape[0]:
            raise ValueError("the arc arrays differ in length")
        if not network.spare or count > network.spare:
            return False
        network.check_arcs(closed)
        network.check_arcs(twin)
        for i in range(count):
            if not (0 <= tail[i] < network.node_count and 0 <= head[i] < network.node_count):
                return False
        self.source = NONE
        network.lift()
        self.copy_laid_costs(reopened, lifted_count)
        for i in range(closed.shape[0]):
            arc = closed[i]
            network.closed.push_back(ClosedArc(arc, network.lower[arc], network.upper[arc]))
            network.set_costs(arc, INFINITY, INFINITY)
        network.laid_count = count
        for i in range(count):
            (<node_t*>&network.tail[0])[first + i], (<node_t*>&network.head[0])[first + i] = tail[i], head[i]
            (<arc_t*>&network.twin[0])[first + i] = twin[i]
            network.set_costs(first + i, lower[i], upper[i])
        self.copy_laid_costs(network.closed, count)
        return (
            network.relink(network.outgoing, &network.tail[0], &network.head[0])
            and network.relink(network.incoming, &network.head[0], &network.tail[0])
        )

    cdef void copy_laid_costs(self, const vector[ClosedArc]& closed, int32_t laid_count) noexcept:
        cdef arc_t first = self.network.arc_count - self.network.spare, arc
        cdef size_t i
        for i in range(closed.size() + laid_count):
            arc = closed[i].arc if i < closed.size() else first + i - closed.size()
            self.rival_cost[arc], self.route_cost[arc] = self.network.lower[arc], self.network.upper[arc]

    def begin(self, node_t source, node_t target):
        """Turn to a new query, and say whether it has a path. The other methods need one that has."""
        cdef double distance
        self.network.check_node(source)
        self.network.check_node(target)
        prepare_thread()
        if self.clock.has_raised:
            self.reset_arrays()
        self.keep(self.kept_arcs[:0])
        self.source, self.target, self.reduced, self.clock.deadline = NONE, target, False, INFINITY
        with nogil:
            distance = self.potential.run(target, source, &self.rival_cost[0], NULL, None, INFINITY)
        if distance < INFINITY:
            self.source = source
        return distance < INFINITY

    def stop_after(self, double seconds):
        """Let any long search of this query raise OutOfTime once so much time has passed."""
        self.clock.stop_after(seconds)

    def midpoint_route(self):
        return self.shortest_path(self.network.midpoint)[0]

    def shortest_path(self, const double[::1] cost not None):
        """A shortest path and its cost, under finite costs that are at least the lower ones."""
        cdef double distance
        self.network.check_node(self.source)
        self.forward.check_costs(cost)
        with nogil:
            distance = self.search(start_of(cost), NULL)
        return self.found(distance), distance

    def path_within(self, const arc_t[::1] arcs not None):
        """A simple path from source to target that uses only these arcs."""
        cdef double distance
        self.check_path(arcs)
        with nogil:
            self.mark(arcs, 1)
            distance = self.search(&self.route_cost[0], &self.marked[0])
            self.mark(arcs, 0)
        return self.found(distance)

    def price(self, const arc_t[::1] route not None, const arc_t[::1] spared=None):
        """The route's regret against its rival, and that rival.

        This is the shortest path with the route's arcs and their twins at their upper costs, but for those
        `spared`. Unless `quick_returns` finds any, no other path gives more regret.
        """
        cdef Network network = self.network
        cdef double distance
        cdef Py_ssize_t i
        self.check_path(route)
        if spared is not None:
            network.check_arcs(spared)
        with nogil:
            for i in range(route.shape[0]):
                set_twins(network, route[i], &self.rival_cost[0], &network.upper[0])
            for i in range(0 if spared is None else spared.shape[0]):
                self.rival_cost[spared[i]] = network.lower[spared[i]]
            distance = self.search(&self.rival_cost[0], NULL)
            self.restore(route)
        rival = self.found(distance)
        return self.regret_against(route, rival), rival

    def quick_returns(self, const arc_t[::1] route not None):
        """The twins of the route's arcs at whose ends a rival might arrive sooner than in the last price().

        To do so it would take another twin first, and return to have this one at its lower cost.
        """
        cdef Network network = self.network
        cdef vector[arc_t] found
        cdef arc_t first, second
        cdef double slack
        cdef Py_ssize_t i
        self.check_path(route)
        with nogil:
            for i in range(route.shape[0]):
                second = route[i]
                while network.lower[second] < network.upper[second]:
                    first = network.twin[second]
                    while first != second:
                        slack = self.least_distance(network.head[second]) - network.lower[second]
                        slack -= self.least_distance(network.head[first])
                        if slack > 0 and self.returning.run(
                            network.tail[second], network.head[first], &network.lower[0], NULL, None, slack
                        ) < slack:
                            found.push_back(second)
                            break
                        first = network.twin[first]
                    second = network.twin[second]
                    if second == route[i]:
                        break
        return arc_array(found)

    cdef double least_distance(self, node_t node) noexcept nogil:
        """From the source in the last search: exact if it settled the node, and otherwise a lower bound."""
        cdef const NodeState* state = &self.forward.state[node]
        if state.stamp == self.forward.generation and state.place == SETTLED:
            return state.distance
        return self.forward.beyond - settled_distance(self.potential, node)

    def repeated(self, const arc_t[::1] path not None):
        """The arcs of a simple path that have a width, and of which it takes a twin too."""
        cdef Network network = self.network
        cdef Py_ssize_t i
        cdef arc_t arc
        network.check_arcs(path)
        found = []
        self.mark(path, 1)
        try:
            for i in range(path.shape[0]):
                arc = network.twin[path[i]]
                while not self.marked[arc]:
                    arc = network.twin[arc]
                if arc != path[i] and network.lower[arc] < network.upper[arc]:
                    found.append(path[i])
        finally:
            self.mark(path, 0)
        return found

    def regret_against(self, const arc_t[::1] route not None, const arc_t[::1] rival not None):
        """In the scenario that favours this simple path most. This needs no query."""
        cdef Network network = self.network
        cdef double regret = 0
        cdef Py_ssize_t i
        cdef arc_t arc
        network.check_arcs(route)
        network.check_arcs(rival)
        # Shared arcs cancel, so leave them out: they would only add rounding error.
        with nogil:
            self.mark(rival, 1)
            for i in range(route.shape[0]):
                arc = network.twin[route[i]]
                while arc != route[i] and not self.marked[arc]:
                    arc = network.twin[arc]
                if not self.marked[arc]:
                    regret += network.upper[arc]
                self.marked[arc] = 0
            for i in range(rival.shape[0]):
                if self.marked[rival[i]]:
                    regret -= network.lower[rival[i]]
            self.mark(rival, 0)
        return max(regret, 0.0)

    def best_rival(self, const arc_t[::1] arcs not None, const double[::1] shares not None):
        """The shortest path, and its cost, under lower + width * flow."""
        cdef Network network = self.network
        cdef double distance
        cdef Py_ssize_t i
        cdef arc_t arc
        self.check_flow(arcs, shares)
        with nogil:
            for i in range(arcs.shape[0]):
                arc = arcs[i]
                while True:
                    self.rival_cost[arc] += shares[i] * (network.upper[arc] - network.lower[arc])
                    arc = network.twin[arc]
                    if arc == arcs[i]:
                        break
            distance = self.search(&self.rival_cost[0], NULL)
            self.restore(arcs)
        return self.found(distance), distance

    def best_route(self, const arc_t[::1] arcs not None, const double[::1] shares not None):
        """The kept route with the least regret against a unit flow of rivals, and that regret.

        Returns None and infinity if the reduction has left no route.
        """
        cdef double distance, rival_cost
        self.check_flow(arcs, shares)
        with nogil:
            rival_cost = self.discount(arcs, shares)
            distance = self.search(&self.route_cost[0], self.route_arcs())
            self.restore(arcs)
        return self.found(distance) if distance < INFINITY else None, distance - rival_cost

    def reduce(
        self, const arc_t[::1] arcs not None, const double[::1] shares not None, double cutoff, double dearest
    ):
        """Keep, and return, the arcs of kept routes whose regret against the flow is below cutoff.

        Arcs whose upper cost is above dearest go too.
        """
        cdef vector[arc_t] survivors
        cdef double rival_cost
        self.check_flow(arcs, shares)
        try:
            with nogil:
                rival_cost = self.discount(arcs, shares)
                self.limit = cutoff + rival_cost
                self.find_corridor(dearest, survivors)
                self.reduced_bound = min(settled_distance(self.from_source, self.target) - rival_cost, cutoff)
        finally:
            self.restore(arcs)
        result = arc_array(survivors)
        self.keep(result.copy())
        self.reduced = True
        return result

    def headway(self, const arc_t[::1] arcs not None):
        """What each arc gains on the target, at most its lower cost. Every route gains the same in all."""
        cdef Py_ssize_t i
        self.check_path(arcs)
        result = np.empty(arcs.shape[0])
        cdef double[::1] gain = result
        for i in range(arcs.shape[0]):
            gain[i] = settled_distance(self.potential, self.network.tail[arcs[i]])
            gain[i] -= settled_distance(self.potential, self.network.head[arcs[i]])
        return result

    def overlaps(
        self, const arc_t[::1] path not None, const arc_t[::1] arcs not None,
        const int32_t[::1] lengths not None,
    ):
        """The width that path shares with each of the paths that lie end to end in arcs."""
        cdef Network network = self.network
        cdef Py_ssize_t i, other, start = 0
        network.check_arcs(path)
        network.check_arcs(arcs)
        result = np.zeros(lengths.shape[0])
        cdef double[::1] shared = result
        with nogil:
            self.mark_twins(path, 1)
            for other in range(lengths.shape[0]):
                for i in range(start, min(start + lengths[other], arcs.shape[0])):
                    if self.marked[arcs[i]]:
                        shared[other] += network.upper[arcs[i]] - network.lower[arcs[i]]
                start += max(lengths[other], 0)
            self.mark_twins(path, 0)
        return result

    cdef object found(self, double distance):
        if not distance < INFINITY:
            raise ValueError("these arcs and costs leave no path")
        return self.forward.path(self.target)

    cdef double search(self, const double* cost, const uint8_t* allowed) except? -1 nogil:
        return self.forward.run(self.source, self.target, cost, allowed, self.potential, INFINITY)

    cdef int find_corridor(self, double dearest, vector[arc_t]& arcs) except -1 nogil:
        cdef Adjacency outgoing = self.network.outgoing
        cdef const double* cost = &self.route_cost[0]
        cdef const uint8_t* allowed = self.route_arcs()
        cdef double before, through
        cdef node_t node
        cdef Link link
        cdef int32_t i, j
        self.from_source.run(self.source, NONE, cost, allowed, self.potential, self.limit)
        self.to_target.run(self.target, NONE, cost, allowed, self.from_source, self.limit)
        # The first node is the target, which no simple path leaves.
        for i in range(1, self.to_target.settled_count):
            node = self.to_target.settled[i]
            before = settled_distance(self.from_source, node)
            for j in range(outgoing.spans[node].first, outgoing.spans[node].last):
                link = outgoing.links[j]
                if link.node == node or link.node == self.source or (allowed and not allowed[link.arc]):
                    continue
                through = before + cost[link.arc] + settled_distance(self.to_target, link.node)
                if through < self.limit and self.network.upper[link.arc] <= dearest:
                    arcs.push_back(link.arc)
        return 0

    cdef double discount(self, const arc_t[::1] arcs, const double[::1] shares) noexcept nogil:
        """Set the route's costs to upper - width * flow, and return the flow's lower cost."""
        cdef double lower, width, total = 0
        cdef Py_ssize_t i
        cdef arc_t arc
        for i in range(arcs.shape[0]):
            arc, lower = arcs[i], self.network.lower[arcs[i]]
            width = self.network.upper[arc] - lower
            total += shares[i] * lower
            while True:
                self.route_cost[arc] = max(lower, self.route_cost[arc] - shares[i] * width)
                arc = self.network.twin[arc]
                if arc == arcs[i]:
                    break
        return total

    cdef void restore(self, const arc_t[::1] arcs) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(arcs.shape[0]):
            set_twins(self.network, arcs[i], &self.rival_cost[0], &self.network.lower[0])
            set_twins(self.network, arcs[i], &self.route_cost[0], &self.network.upper[0])

    cdef const uint8_t* route_arcs(self) noexcept nogil:
        return &self.kept[0] if self.reduced else NULL

    cdef void mark(self, const arc_t[::1] arcs, uint8_t value) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(arcs.shape[0]):
            self.marked[arcs[i]] = value

    cdef void mark_twins(self, const arc_t[::1] arcs, uint8_t value) noexcept nogil:
        cdef Py_ssize_t i
        cdef arc_t arc
        for i in range(arcs.shape[0]):
            arc = arcs[i]
            while self.marked[arc] != value:
                self.marked[arc] = value
                arc = self.network.twin[arc]

    cdef void keep(self, const arc_t[::1] arcs) noexcept:
        cdef Py_ssize_t i
        for i in range(self.kept_arcs.shape[0]):
            self.kept[self.kept_arcs[i]] = 0
        for i in range(arcs.shape[0]):
            self.kept[arcs[i]] = 1
        self.kept_arcs = arcs

    cdef int check_path(self, const arc_t[::1] arcs) except -1:
        self.network.check_node(self.source)
        return self.network.check_arcs(arcs)

    cdef int check_flow(self, const arc_t[::1] arcs, const double[::1] shares) except -1:
        if arcs.shape[0] != shares.shape[0]:
            raise ValueError("there must be one share for each arc")
        return self.check_path(arcs)


cdef object arc_array(const vector[arc_t]& arcs):
    result = np.empty(arcs.size(), np.int32)
    cdef arc_t[::1] view = result
    cdef size_t i
    for i in range(arcs.size()):
        view[i] = arcs[i]
    return result
