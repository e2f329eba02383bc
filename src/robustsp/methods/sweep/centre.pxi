# How far each kept arc lies from the middle of the crowd of short routes, by which tied rivals are chosen.

from libc.math cimport INFINITY, exp, log1p
from libcpp.vector cimport vector

import numpy as np

from robustsp._core cimport NONE, Adjacency, Link, Search, Workspace, node_t


cdef inline double log_of_sum(double first, double second) noexcept nogil:
    if first < second:
        first, second = second, first
    return first if second == -INFINITY else first + log1p(exp(second - first))


cdef int sum_paths(Workspace workspace, bint backward, double scale, vector[double]& sums) except -1 nogil:
    """By rank: the logarithm of the weight of all paths from the source, or to the target, in rank order."""
    cdef Adjacency links = workspace.network.outgoing if backward else workspace.network.incoming
    cdef int count = workspace.forward.settled_count, step, rank, other, i
    cdef node_t node
    cdef Link link
    cdef double through
    sums.assign(count, -INFINITY)
    for step in range(count):
        rank = count - 1 - step if backward else step
        node = workspace.forward.settled[rank]
        if node == (workspace.target if backward else workspace.source):
            sums[rank] = 0
        for i in range(links.spans[node].first, links.spans[node].last):
            link = links.links[i]
            other = rank_of(workspace, link.node)
            if workspace.kept[link.arc] and other != NONE:
                through = sums[other] - workspace.network.midpoint[link.arc] / scale
                sums[rank] = log_of_sum(sums[rank], through)
    return 0


cdef inline int rank_of(Workspace workspace, node_t node) noexcept nogil:
    if workspace.forward.state[node].stamp != workspace.forward.generation:
        return NONE
    return workspace.forward.state[node].tag


def remoteness(Workspace workspace not None, double scale):
    """For each arc of the last reduction, minus the logarithm of the share of routes that take it.

    A route counts for exp(-midpoint cost / scale), and only if it never comes nearer to the source.
    """
    cdef Search search = workspace.forward
    cdef vector[double] before, after
    cdef int tail, head, i, arc
    workspace.network.check_node(workspace.source)
    result = np.full(workspace.kept_arcs.shape[0], INFINITY)
    cdef double[::1] remote = result
    if not remote.shape[0]:
        return result
    with nogil:
        search.run(workspace.source, NONE, &workspace.network.midpoint[0], &workspace.kept[0], None, INFINITY)
        for i in range(search.settled_count):
            search.state[search.settled[i]].tag = i
        sum_paths(workspace, False, scale, before)
        sum_paths(workspace, True, scale, after)
        for i in range(remote.shape[0]):
            arc = workspace.kept_arcs[i]
            tail = rank_of(workspace, workspace.network.tail[arc])
            head = rank_of(workspace, workspace.network.head[arc])
            if NONE < tail < head and after[head] > -INFINITY:
                remote[i] = after[0] - before[tail] - after[head] + workspace.network.midpoint[arc] / scale
    return result
