"""CSR storage, binary-heap Dijkstra, and the scenarios that one query searches.

A flow is a list of arcs with a share each; the shares of an arc that is listed twice add up.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memset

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


@cython.final
cdef class Network:
    """Forward and reverse adjacency over arrays that the caller will not change again."""

    def __cinit__(
        self, int32_t node_count, const node_t[::1] tail not None, const node_t[::1] head not None,
        const double[::1] lower not None, const double[::1] upper not None,
    ):
        if not tail.shape[0] == head.shape[0] == lower.shape[0] == upper.shape[0]:
            raise ValueError("the arc arrays differ in length")
        ends = np.concatenate([tail, head])
        if node_count < 0 or (ends.size and not 0 <= ends.min() <= ends.max() < node_count):
            raise IndexError("an arc's end is out of range")
        self.node_count, self.arc_count = node_count, len(tail)
        self.tail, self.head, self.lower, self.upper = tail, head, lower, upper
        self.midpoint = np.add(lower, upper) / 2
        self.storage = []
        self.outgoing = self.index(tail, head)
        self.incoming = self.index(head, tail)

    cdef Adjacency index(self, const node_t[::1] near, const node_t[::1] far) except *:
        cdef int32_t[::1] first = np.zeros(<Py_ssize_t>self.node_count + 2, np.int32)
        cdef int32_t[:, ::1] pairs = np.empty((<Py_ssize_t>self.arc_count + 1, 2), np.int32)
        cdef Link* links = <Link*>&pairs[0, 0]
        cdef arc_t arc
        cdef node_t node
        self.storage += [first, pairs]
        with nogil:
            for arc in range(self.arc_count):
                first[near[arc] + 2] += self.lower[arc] != INFINITY
            for node in range(self.node_count):
                first[node + 2] += first[node + 1]
            for arc in range(self.arc_count):
                if self.lower[arc] != INFINITY:
                    links[first[near[arc] + 1]] = Link(far[arc], arc)
                    first[near[arc] + 1] += 1
        return Adjacency(&first[0], links)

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

    def arcs_between(self, node_t tail, node_t head):
        self.check_node(tail)
        return [
            self.outgoing.links[i].arc
            for i in range(self.outgoing.first[tail], self.outgoing.first[tail + 1])
            if self.outgoing.links[i].node == head
        ]


def prepare_thread():
    """Make C++ set up this thread's exceptions now. If it first did so for want of memory, it would abort."""
    look_at_exceptions()


cdef inline void sift_up(HeapEntry* heap, NodeState* state, size_t place, HeapEntry entry) noexcept nogil:
    cdef size_t parent
    while place > 0:
        parent = (place - 1) >> 1
        if heap[parent].key <= entry.key:
            break
        heap[place] = heap[parent]
        state[heap[place].node].place = <int32_t>place
        place = parent
    heap[place] = entry
    state[entry.node].place = <int32_t>place


cdef inline void replace_top(HeapEntry* heap, NodeState* state, size_t size, HeapEntry entry) noexcept nogil:
    # Sinking the hole to a leaf first needs no unpredictable branch.
    cdef size_t place = 0, child = 1
    heap[size].key = INFINITY
    while child < size:
        child += heap[child + 1].key < heap[child].key
        heap[place] = heap[child]
        state[heap[place].node].place = <int32_t>place
        place = child
        child = 2 * place + 1
    sift_up(heap, state, place, entry)


@cython.final
cdef class Search:
    def __cinit__(self, Network network not None, bint backward=False, Clock clock=None):
        cdef size_t size = <size_t>network.node_count + 1
        self.network, self.backward, self.clock = network, backward, clock or Clock()
        self.state = <NodeState*>calloc(size, sizeof(NodeState))
        self.heap = <HeapEntry*>malloc(size * sizeof(HeapEntry))
        self.settled = <node_t*>malloc(size * sizeof(node_t))
        if not (self.state and self.heap and self.settled):
            raise MemoryError()

    def __dealloc__(self):
        free(self.state)
        free(self.heap)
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

    cdef node_t settle(self) except -1 nogil:
        """Remove the node with the least key. The heap must not be empty."""
        cdef node_t node = self.heap[0].node
        self.heap_size -= 1
        if self.heap_size:
            replace_top(self.heap, self.state, self.heap_size, self.heap[self.heap_size])
        self.state[node].place = SETTLED
        self.settled[self.settled_count] = node
        self.settled_count += 1
        tick(self.clock, WORK_PER_NODE)
        return node

    cdef void reach(self, node_t node, arc_t via, double distance, double key) noexcept nogil:
        """Record a first or a shorter way to a node. A settled one is opened again."""
        cdef NodeState* state = &self.state[node]
        if state.stamp != self.generation or state.place == SETTLED:
            state.stamp, state.place = self.generation, self.heap_size
            self.heap_size += 1
        state.distance, state.via = distance, via
        sift_up(self.heap, self.state, state.place, HeapEntry(key, node))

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
        cdef HeapEntry* heap = self.heap
        cdef NodeState* state = self.state
        cdef NodeState* known
        cdef HeapEntry entry, best
        cdef Link link
        cdef node_t node
        cdef int32_t i
        cdef double here, distance
        self.start(origin, 0)
        node = self.settle()
        while node != goal:
            # Likely the next node. On a large network, waiting for memory takes most of the time.
            prefetch(&adjacency.links[adjacency.first[heap[0].node]])
            # The best new node stays out of the heap: it is often the next, or else takes that one's place.
            here, best = state[node].distance, HeapEntry(INFINITY, NONE)
            for i in range(adjacency.first[node], adjacency.first[node + 1]):
                link = adjacency.links[i]
                if allowed and not allowed[link.arc]:
                    continue
                distance, known = here + cost[link.arc], &state[link.node]
                if known.stamp == self.generation and (distance >= known.distance or known.place == SETTLED):
                    continue
                entry.node = link.node
                entry.key = distance + settled_distance(guide, link.node) if guided else distance
                if not entry.key < limit:
                    continue
                known.distance, known.via = distance, link.arc
                if link.node == best.node:
                    best = entry
                elif known.stamp == self.generation:
                    sift_up(heap, state, known.place, entry)
                else:
                    prefetch(&adjacency.links[adjacency.first[link.node]])
                    prefetch(&cost[adjacency.first[link.node]])  # right if the arcs are sorted by tail
                    known.stamp, known.place = self.generation, NONE
                    if entry.key < best.key:
                        entry, best = best, entry
                    if entry.node != NONE:
                        sift_up(heap, state, self.heap_size, entry)
                        self.heap_size += 1
            if best.node == NONE:
                if not self.heap_size:
                    return INFINITY
                node = self.settle()
                continue
            node = best.node
            if self.heap_size and heap[0].key < best.key:
                node = heap[0].node
                replace_top(heap, state, self.heap_size, best)
            state[node].place = SETTLED
            self.settled[self.settled_count] = node
            self.settled_count += 1
            tick(self.clock, WORK_PER_NODE)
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
        self.node_slot = np.zeros(network.node_count, np.int32)
        self.arc_slot = np.zeros(network.arc_count, np.int32)
        self.forward, self.from_source = [Search(network, False, self.clock) for _ in range(2)]
        self.backward, self.to_target, self.potential = [Search(network, True, self.clock) for _ in range(3)]

    cdef int reset_arrays(self) except -1:
        # One spare entry, so that an empty network has something to point at.
        self.rival_cost = np.append(self.network.lower, 0.0)
        self.route_cost = np.append(self.network.upper, 0.0)
        self.marked, self.kept = np.zeros((2, <Py_ssize_t>self.network.arc_count + 1), np.uint8)
        self.kept_arcs = np.empty(0, np.int32)
        self.clock.has_raised = False
        return 0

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

    def price(self, const arc_t[::1] route not None):
        """The route's worst-case regret, and its rival."""
        cdef Network network = self.network
        cdef double distance
        cdef Py_ssize_t i
        self.check_path(route)
        with nogil:
            for i in range(route.shape[0]):
                self.rival_cost[route[i]] = network.upper[route[i]]
            distance = self.search(&self.rival_cost[0], NULL)
            self.restore(route)
        rival = self.found(distance)
        return self.regret_against(route, rival), rival

    def regret_against(self, const arc_t[::1] route not None, const arc_t[::1] rival not None):
        """In the route's worst case. This needs no query."""
        cdef Network network = self.network
        cdef double regret = 0
        cdef Py_ssize_t i
        network.check_arcs(route)
        network.check_arcs(rival)
        # Shared arcs cancel, so leave them out: they would only add rounding error.
        with nogil:
            self.mark(rival, 1)
            for i in range(route.shape[0]):
                if not self.marked[route[i]]:
                    regret += network.upper[route[i]]
                self.marked[route[i]] = 0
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
        self.check_flow(arcs, shares)
        with nogil:
            for i in range(arcs.shape[0]):
                self.rival_cost[arcs[i]] += shares[i] * (network.upper[arcs[i]] - network.lower[arcs[i]])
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
            self.mark(path, 1)
            for other in range(lengths.shape[0]):
                for i in range(start, min(start + lengths[other], arcs.shape[0])):
                    if self.marked[arcs[i]]:
                        shared[other] += network.upper[arcs[i]] - network.lower[arcs[i]]
                start += max(lengths[other], 0)
            self.mark(path, 0)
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
            for j in range(outgoing.first[node], outgoing.first[node + 1]):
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
        for i in range(arcs.shape[0]):
            lower = self.network.lower[arcs[i]]
            width = self.network.upper[arcs[i]] - lower
            self.route_cost[arcs[i]] = max(lower, self.route_cost[arcs[i]] - shares[i] * width)
            total += shares[i] * lower
        return total

    cdef void restore(self, const arc_t[::1] arcs) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(arcs.shape[0]):
            self.rival_cost[arcs[i]] = self.network.lower[arcs[i]]
            self.route_cost[arcs[i]] = self.network.upper[arcs[i]]

    cdef const uint8_t* route_arcs(self) noexcept nogil:
        return &self.kept[0] if self.reduced else NULL

    cdef void mark(self, const arc_t[::1] arcs, uint8_t value) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(arcs.shape[0]):
            self.marked[arcs[i]] = value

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
