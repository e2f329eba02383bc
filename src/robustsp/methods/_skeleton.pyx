"""A network without its dead ends, and with each unbranched run as one arc."""

cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from robustsp._core cimport NONE, Adjacency, Link, Network, Workspace, arc_array, arc_t, node_t

cdef enum:
    FORK = 0
    PASSAGE = 1   # a simple path can only go through, from either of two neighbours to the other
    DEAD_END = 2  # a simple path can only be here on its way from a start or to an end in this cul-de-sac


cdef node_t classify(Network network, node_t node, vector[uint8_t]& kind) noexcept nogil:
    """Return the node's one neighbour if it is a dead end, and otherwise NONE."""
    cdef node_t one = NONE, other = NONE, far
    cdef bint parallel = False
    cdef Adjacency side
    cdef int incoming, seen, bit, i
    for incoming in range(2):
        side, seen = network.incoming if incoming else network.outgoing, 0
        for i in range(side.first[node], side.first[node + 1]):
            far = side.links[i].node
            if far == node or kind[far] == DEAD_END:
                continue
            if one == NONE or one == far:
                one, bit = far, 1
            elif other == NONE or other == far:
                other, bit = far, 2
            else:
                return NONE
            parallel |= seen & bit != 0
            seen |= bit
    kind[node] = DEAD_END if other == NONE else FORK if parallel else PASSAGE
    return one if other == NONE else NONE


def share_of_forks(Network network not None):
    """An estimate, from a sample of the nodes."""
    cdef vector[uint8_t] kind
    cdef int step = network.node_count // 256 + 1, forks = 0, count = 0
    cdef node_t node = 0
    kind.assign(network.node_count, FORK)
    while node < network.node_count:
        classify(network, node, kind)
        forks, count, node = forks + (kind[node] == FORK), count + 1, node + step
    return forks / <double>max(count, 1)


cdef inline bint visit(Workspace workspace, node_t node, vector[arc_t]& visited) except -1 nogil:
    """Append the node if it is new, and say whether it is. Its slot is its place in the list."""
    cdef size_t slot = workspace.node_slot[node]
    if slot < visited.size() and visited[slot] == node:
        return False
    workspace.node_slot[node] = visited.size()
    visited.push_back(node)
    return True


def is_near(Workspace workspace not None, node_t source, node_t target, size_t count):
    """Whether the target is among about so many nodes that are the fewest arcs from the source."""
    cdef Adjacency outgoing = workspace.network.outgoing
    cdef vector[arc_t] visited
    cdef size_t done = 0
    cdef int i
    workspace.network.check_node(source)
    visit(workspace, source, visited)
    while done < visited.size() < count:
        if visited[done] == target:
            return True
        for i in range(outgoing.first[visited[done]], outgoing.first[visited[done] + 1]):
            visit(workspace, outgoing.links[i].node, visited)
        done += 1
    return done == visited.size()


@cython.final
cdef class Skeleton:
    """The runs between the forks. Run `i` is made of the arcs `arcs[first[i]:first[i + 1]]`."""

    cdef vector[uint8_t] kind  # by node
    cdef readonly object forks, first, arcs  # forks and first arcs rise by node

    def __cinit__(self, Network network not None):
        cdef vector[arc_t] forks, first, arcs
        cdef node_t start, node
        cdef int i
        with nogil:
            self.kind.assign(network.node_count, FORK)
            for start in range(network.node_count):
                # A dead end can make one of its neighbour. If that comes later, its own turn will do.
                node = start
                while NONE < node <= start:
                    node = classify(network, node, self.kind)
            first.push_back(0)
            for node in range(network.node_count):
                if self.kind[node] != FORK:
                    continue
                forks.push_back(node)
                for i in range(network.outgoing.first[node], network.outgoing.first[node + 1]):
                    if self.follow(network.outgoing, node, network.outgoing.links[i], arcs):
                        first.push_back(arcs.size())
                    else:
                        arcs.resize(first.back())
        self.forks, self.first, self.arcs = arc_array(forks), arc_array(first), arc_array(arcs)

    cdef bint follow(self, Adjacency outgoing, node_t start, Link link, vector[arc_t]& arcs) except -1 nogil:
        """Append the run that starts with this link, and say whether it reaches another fork."""
        cdef node_t node, behind = start
        cdef int i
        arcs.push_back(link.arc)
        while self.kind[link.node] == PASSAGE:
            node = link.node
            for i in range(outgoing.first[node], outgoing.first[node + 1]):
                link = outgoing.links[i]
                if link.node != behind and link.node != node and self.kind[link.node] != DEAD_END:
                    break
            else:
                return False
            arcs.push_back(link.arc)
            behind = node
        return self.kind[link.node] == FORK and link.node != start

    def around(self, Workspace workspace not None, node_t source, node_t target):
        """The nodes that hang together with either end without a fork, and all arcs that touch them."""
        cdef vector[arc_t] nodes, arcs
        cdef Adjacency side
        cdef Link link
        cdef size_t done = 0
        cdef int incoming, i
        if <size_t>workspace.network.node_count != self.kind.size():
            raise ValueError("the workspace is for another network")
        for end in (source, target):
            workspace.network.check_node(end)
            if self.kind[end] != FORK:
                visit(workspace, end, nodes)
        while done < nodes.size():
            for incoming in range(2):
                side = workspace.network.incoming if incoming else workspace.network.outgoing
                for i in range(side.first[nodes[done]], side.first[nodes[done] + 1]):
                    link = side.links[i]
                    if self.kind[link.node] != FORK:
                        visit(workspace, link.node, nodes)
                    if not incoming or self.kind[link.node] == FORK:
                        arcs.push_back(link.arc)
            done += 1
        return arc_array(nodes), arc_array(arcs)
