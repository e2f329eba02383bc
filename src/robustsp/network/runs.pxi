# A network without its pockets, and with each unbranched run as one arc; and the way back from that.

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

import numpy as np

from robustsp._core cimport NONE, Adjacency, Link, adjacency_in, arc_array, arc_t, node_t

cdef enum:
    FORK = 0
    PASSAGE = 1  # a simple path can only go through, from either of two neighbours to the other
    POCKET = 2   # one node cuts it off, so a simple path is here only on its way from a start or to an end

    LARGEST_POCKET = 256  # in nodes, since a trip that ends in one has to lay all of it
    FORKS_PER_PATCH = 256


cdef struct Visit:
    node_t node
    int32_t done  # its links that have been followed, the outgoing first
    int32_t low   # the earliest rank that its subtree is joined to
    bint is_pinned  # whether its subtree holds a pinned node


cdef inline bint breaks_runs(node_t node) noexcept nogil:
    """About one node in 64 stays a fork, so that a trip that ends in a very long run lays only some of it."""
    return <uint32_t>((node + 1) * 2654435761ULL) >> 26 == 0


@cython.final
cdef class Neighbours:
    """Both adjacencies of a network, on the arrays of `index_links`."""

    cdef Adjacency outgoing, incoming
    cdef int32_t node_count
    cdef tuple storage

    def __cinit__(self, out_spans, out_links, in_spans, in_links):
        self.storage, self.node_count = (out_spans, out_links, in_spans, in_links), len(out_spans) - 1
        self.outgoing, self.incoming = adjacency_in(out_spans, out_links), adjacency_in(in_spans, in_links)

    cdef Adjacency side(self, bint incoming) noexcept nogil:
        return self.incoming if incoming else self.outgoing

    cdef int check_node(self, node_t node) except -1:
        if not 0 <= node < self.node_count:
            raise IndexError(f"node {node} is out of range")
        return 0

    def arcs_at(self, node_t node, bint incoming=False):
        cdef Adjacency side = self.side(incoming)
        self.check_node(node)
        return [side.links[i].arc for i in range(side.spans[node].first, side.spans[node].last)]

    def first_to_reach(self, const node_t[::1] starts not None, bint backward=False):
        """For each node, the position of the first start with a path to it (or from it), or NONE."""
        result = np.full(self.node_count, NONE, np.int32)
        cdef int32_t[::1] first = result
        cdef Adjacency side = self.side(backward)
        cdef vector[node_t] stack
        cdef node_t node
        cdef int32_t start, i
        for start in range(starts.shape[0]):
            self.check_node(starts[start])
        with nogil:
            for start in range(starts.shape[0]):
                if first[starts[start]] == NONE:
                    first[starts[start]] = start
                    stack.push_back(starts[start])
                while not stack.empty():
                    node = stack.back()
                    stack.pop_back()
                    for i in range(side.spans[node].first, side.spans[node].last):
                        if first[side.links[i].node] == NONE:
                            first[side.links[i].node] = start
                            stack.push_back(side.links[i].node)
        return result

    def contracted(self, const uint8_t[::1] pinned not None):
        """Each node's number as a fork, or NONE; and the runs, as `first` and `arcs` of a list of lists.

        Pinned nodes stay forks. Forks that lie together get numbers close together, and runs are in the
        order of their tails, so that a search reads little memory.
        """
        cdef vector[uint8_t] kind
        cdef vector[arc_t] forks, first, arcs, numbers
        cdef size_t fork
        cdef node_t node
        cdef int i
        if pinned.shape[0] != self.node_count:
            raise ValueError("there must be one entry for each node")
        with nogil:
            kind.assign(self.node_count, FORK)
            self.find_pockets(pinned, kind)
            for node in range(self.node_count):
                if kind[node] == FORK and not (pinned[node] or breaks_runs(node)):
                    kind[node] = PASSAGE if self.is_passage(node, kind) else FORK
            self.list_forks(kind, forks)
            numbers.assign(self.node_count, NONE)
            first.push_back(0)
            for fork in range(forks.size()):
                node = forks[fork]
                numbers[node] = fork
                for i in range(self.outgoing.spans[node].first, self.outgoing.spans[node].last):
                    if self.follow(node, self.outgoing.links[i], kind, arcs):
                        first.push_back(arcs.size())
                    else:
                        arcs.resize(first.back())
        return arc_array(numbers), arc_array(first), arc_array(arcs)

    cdef inline node_t neighbour(self, node_t node, int32_t place) noexcept nogil:
        """Counting the outgoing links first. NONE after the last."""
        place += self.outgoing.spans[node].first
        if place < self.outgoing.spans[node].last:
            return self.outgoing.links[place].node
        place += self.incoming.spans[node].first - self.outgoing.spans[node].last
        return self.incoming.links[place].node if place < self.incoming.spans[node].last else <node_t>NONE

    cdef int find_pockets(self, const uint8_t[::1] pinned, vector[uint8_t]& kind) except -1 nogil:
        """In a depth-first search, a node cuts off each subtree that is joined to nothing above it."""
        cdef vector[int32_t] rank
        cdef vector[node_t] ranked
        cdef vector[Visit] stack
        cdef Visit* top = NULL
        cdef Visit left
        cdef node_t root, node
        cdef int32_t largest, i
        # Seen from a node in a real pocket, all the rest of a small network would be one.
        largest = min(<int32_t>LARGEST_POCKET, self.node_count // 3)
        rank.assign(self.node_count, NONE)
        for root in range(self.node_count):
            node = root
            while rank[root] == NONE or not stack.empty():
                if node == NONE:
                    left = stack.back()
                    stack.pop_back()
                    if stack.empty():
                        break
                    top = &stack.back()
                    top.low, top.is_pinned = min(top.low, left.low), top.is_pinned or left.is_pinned
                    if left.low >= rank[top.node] and not left.is_pinned:
                        if <int32_t>ranked.size() - rank[left.node] <= largest:
                            for i in range(rank[left.node], <int32_t>ranked.size()):
                                kind[ranked[i]] = POCKET
                elif rank[node] == NONE:
                    rank[node] = ranked.size()
                    ranked.push_back(node)
                    stack.push_back(Visit(node, 0, rank[node], pinned[node]))
                    top = &stack.back()
                else:
                    top.low = min(top.low, rank[node])
                node = self.neighbour(top.node, top.done)
                top.done += 1
        return 0

    cdef bint is_passage(self, node_t node, const vector[uint8_t]& kind) noexcept nogil:
        """Whether it has two neighbours outside the pockets, and no parallel arcs to or from them."""
        cdef node_t one = NONE, other = NONE, far
        cdef Adjacency side
        cdef int incoming, seen, bit, i
        for incoming in range(2):
            side, seen = self.side(incoming), 0
            for i in range(side.spans[node].first, side.spans[node].last):
                far = side.links[i].node
                if far == node or kind[far] == POCKET:
                    continue
                if one == NONE or one == far:
                    one, bit = far, 1
                elif other == NONE or other == far:
                    other, bit = far, 2
                else:
                    return False
                if seen & bit:
                    return False
                seen |= bit
        return other != NONE

    cdef int list_forks(self, const vector[uint8_t]& kind, vector[arc_t]& forks) except -1 nogil:
        """In patches that each grow breadth first, from a node at the edge of an earlier one."""
        cdef vector[uint8_t] taken
        cdef vector[node_t] seeds, patch
        cdef size_t seed = 0, done, full
        cdef node_t root, node, far
        cdef int32_t place
        taken.assign(self.node_count, False)
        for root in range(self.node_count):
            if kind[root] != POCKET and not taken[root]:
                seeds.push_back(root)
            while seed < seeds.size():
                patch.assign(1, seeds[seed])
                seed, done, full = seed + 1, 0, forks.size() + FORKS_PER_PATCH
                while done < patch.size() and forks.size() < full:
                    node, done = patch[done], done + 1
                    if taken[node]:
                        continue
                    taken[node] = True
                    if kind[node] == FORK:
                        forks.push_back(node)
                    place, far = 1, self.neighbour(node, 0)
                    while far != NONE:
                        if kind[far] != POCKET and not taken[far]:
                            patch.push_back(far)
                        place, far = place + 1, self.neighbour(node, place)
                seeds.insert(seeds.end(), patch.begin() + done, patch.end())
        return 0

    cdef bint follow(
        self, node_t start, Link link, const vector[uint8_t]& kind, vector[arc_t]& arcs
    ) except -1 nogil:
        """Append the run that starts with this link, and say whether it reaches another fork."""
        cdef node_t node, behind = start
        cdef int i
        arcs.push_back(link.arc)
        while kind[link.node] == PASSAGE:
            node = link.node
            for i in range(self.outgoing.spans[node].first, self.outgoing.spans[node].last):
                link = self.outgoing.links[i]
                if link.node != behind and link.node != node and kind[link.node] != POCKET:
                    break
            else:
                return False
            arcs.push_back(link.arc)
            behind = node
        return kind[link.node] == FORK and link.node != start

    def around(self, const node_t[::1] seeds not None, const node_t[::1] forks not None, node_t first_new):
        """Loosen the nodes that hang together with a seed without a fork, and number them from `first_new`.

        Returns the seeds' numbers, the next free number, and all arcs that touch a loose node, with the
        numbers of their tails and heads.
        """
        cdef unordered_map[node_t, node_t] numbers
        cdef vector[node_t] loose
        cdef vector[arc_t] seed_numbers, arcs, tails, heads
        cdef Adjacency side
        cdef Link link
        cdef size_t done = 0
        cdef node_t far
        cdef int incoming, i
        if forks.shape[0] != self.node_count:
            raise ValueError("there must be one entry for each node")
        for i in range(seeds.shape[0]):
            self.check_node(seeds[i])
            seed_numbers.push_back(number_of(seeds[i], forks, first_new, numbers, loose))
        while done < loose.size():
            for incoming in range(2):
                side = self.side(incoming)
                for i in range(side.spans[loose[done]].first, side.spans[loose[done]].last):
                    link = side.links[i]
                    far = number_of(link.node, forks, first_new, numbers, loose)
                    if not incoming or far < first_new:
                        arcs.push_back(link.arc)
                        tails.push_back(far if incoming else <node_t>(first_new + done))
                        heads.push_back(<node_t>(first_new + done) if incoming else far)
            done += 1
        return arc_array(seed_numbers), first_new + done, arc_array(arcs), arc_array(tails), arc_array(heads)


cdef node_t number_of(
    node_t node, const node_t[::1] forks, node_t first_new, unordered_map[node_t, node_t]& numbers,
    vector[node_t]& loose,
) except -1:
    if forks[node] >= 0:
        return forks[node]
    if not numbers.count(node):
        numbers[node] = first_new + loose.size()
        loose.push_back(node)
    return numbers[node]


def unfold(
    const arc_t[::1] path not None, const int32_t[::1] first not None, const arc_t[::1] members not None,
    const arc_t[::1] laid not None,
):
    """The members of each run of a path in turn. Arcs after the runs have one each in `laid`, or NONE."""
    cdef Py_ssize_t run_count = first.shape[0] - 1, i, j
    cdef vector[arc_t] steps
    for i in range(path.shape[0]):
        if not 0 <= path[i] < run_count + laid.shape[0]:
            raise IndexError(f"arc {path[i]} is out of range")
        if path[i] < run_count:
            for j in range(first[path[i]], first[path[i] + 1]):
                steps.push_back(members[j])
        elif laid[path[i] - run_count] != NONE:
            steps.push_back(laid[path[i] - run_count])
    return arc_array(steps)


def regret_between(
    const arc_t[::1] route not None, const arc_t[::1] rival not None, const double[::1] lower not None,
    const double[::1] upper not None, const double[:, ::1] more not None,
):
    """The route's upper costs less the rival's lower, once shared steps have cancelled pass for pass.

    `more` has a row of the two costs for each step after the arcs.
    """
    cdef Py_ssize_t count = lower.shape[0], i
    cdef vector[pair[arc_t, int]] passes
    cdef double regret = 0
    cdef int surplus = 0
    cdef arc_t step
    for i in range(route.shape[0]):
        passes.push_back(pair[arc_t, int](route[i], 1))
    for i in range(rival.shape[0]):
        passes.push_back(pair[arc_t, int](rival[i], -1))
    sort(passes.begin(), passes.end())
    for i in range(<Py_ssize_t>passes.size()):
        step, surplus = passes[i].first, surplus + passes[i].second
        if not 0 <= step < count + more.shape[0]:
            raise IndexError(f"step {step} is out of range")
        if surplus and (i + 1 == <Py_ssize_t>passes.size() or passes[i + 1].first != step):
            if step < count:
                regret += surplus * (upper[step] if surplus > 0 else lower[step])
            else:
                regret += surplus * more[step - count, <int>(surplus > 0)]
            surplus = 0
    return max(regret, 0.0)
