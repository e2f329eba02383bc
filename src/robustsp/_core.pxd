cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libcpp.vector cimport vector

from robustsp._clock cimport Clock

ctypedef int32_t node_t
ctypedef int32_t arc_t

cdef enum:
    NONE = -1     # no node, or no arc
    SETTLED = -2  # NodeState.place of a node that has left the heap


cdef struct Link:
    node_t node  # the far end
    arc_t arc


cdef struct LinkSpan:
    int32_t first, last


cdef struct Adjacency:
    # The links of node v are links[spans[v].first:spans[v].last], by rising arc id. Closed arcs are absent.
    LinkSpan* spans
    Link* links


cdef inline Adjacency adjacency_in(const int32_t[:, ::1] spans, const int32_t[:, ::1] links) noexcept:
    return Adjacency(<LinkSpan*>&spans[0, 0], <Link*>&links[0, 0])


cdef struct MovedSpan:
    LinkSpan* place
    LinkSpan old


cdef struct ClosedArc:
    arc_t arc
    double lower, upper


@cython.final
cdef class Network:
    # Arrays are indexed by arc id. The counts include the spare nodes and arcs, which come last.
    cdef readonly int32_t node_count, arc_count, spare
    cdef const node_t[::1] tail, head
    cdef const double[::1] lower, upper, midpoint
    cdef const arc_t[::1] twin  # the next in the ring of arcs that always cost the same; mostly itself
    cdef Adjacency outgoing, incoming
    cdef readonly tuple columns  # tail, head, lower, upper and twin, as arrays
    cdef list storage            # owns what the adjacencies point to

    # What the last lay() changed.
    cdef vector[MovedSpan] moved
    cdef vector[ClosedArc] closed
    cdef int32_t laid_count

    cdef void set_costs(self, arc_t arc, double lower, double upper) noexcept
    cdef void lift(self) noexcept
    cdef bint relink(self, Adjacency side, const node_t* near, const node_t* far) except -1
    cdef int check_node(self, Py_ssize_t node) except -1
    cdef int check_arcs(self, const arc_t[::1] arcs) except -1


cdef struct NodeState:
    double distance  # from the origin; final once settled
    arc_t via        # the arc by which it was reached
    int32_t place    # in the heap, or SETTLED
    uint32_t stamp   # the other fields hold only while this is the search's generation
    int32_t tag      # for a caller that drives the search itself


cdef struct Heap:
    # Binary, from place 1 on. Place 0 holds the least rank that there is, so that nothing rises past it.
    int64_t* ranks  # of the keys; see rank_of()
    node_t* nodes


@cython.final
cdef class Search:
    # One reusable Dijkstra. Starting it again costs O(1), and it never allocates.
    cdef Network network
    cdef Clock clock
    cdef bint backward
    cdef NodeState* state
    cdef Heap heap
    cdef int32_t heap_size
    cdef node_t* settled  # in the order of settling
    cdef int32_t settled_count
    cdef uint32_t generation
    cdef double beyond    # what a search guided by this one assumes for nodes that it did not settle

    cdef Adjacency adjacency(self) noexcept nogil
    cdef void start(self, node_t origin, double key) noexcept nogil
    cdef bint has_key_below(self, double key) noexcept nogil
    cdef node_t settle(self) except -1 nogil
    cdef void reach(self, node_t node, arc_t via, double distance, double key) noexcept nogil
    cdef double run(
        self, node_t origin, node_t goal, const double* cost, const uint8_t* allowed, Search guide,
        double limit,
    ) except? -1 nogil
    cdef object path(self, node_t end)
    cdef int check_costs(self, const double[::1] cost) except -1


cdef inline void set_twins(Network network, arc_t arc, double* costs, const double* given) noexcept nogil:
    # Gives an arc and its twins their given costs.
    cdef arc_t twin = arc
    while True:
        costs[twin] = given[twin]
        twin = network.twin[twin]
        if twin == arc:
            return


cdef inline bint is_nearer(Search search, node_t node, double distance) noexcept nogil:
    return search.state[node].stamp != search.generation or distance < search.state[node].distance


cdef inline double settled_distance(Search search, node_t node) noexcept nogil:
    cdef const NodeState* state = &search.state[node]
    if state.stamp == search.generation and state.place == SETTLED:
        return state.distance
    return search.beyond


@cython.final
cdef class Workspace:
    # The searches of one query at a time. Between calls the arrays hold what is said here,
    # unless the clock has raised: then the query is over, and begin() mends them.
    cdef readonly Network network
    cdef Clock clock  # shared by its searches
    cdef node_t source, target
    cdef double[::1] rival_cost  # the lower costs
    cdef double[::1] route_cost  # the upper costs
    cdef uint8_t[::1] marked     # all zero
    cdef uint8_t[::1] kept       # one exactly on kept_arcs
    cdef const arc_t[::1] kept_arcs
    cdef bint reduced            # whether routes are confined to kept_arcs
    cdef int32_t[::1] node_slot, arc_slot, joint_slot  # scratch for numbering subnetworks; may hold anything
    cdef Search potential        # backward from the target, under the lower costs
    cdef Search from_source, to_target  # of the last reduction, under its costs
    cdef double limit        # which a route's cost had to be below to survive that reduction
    cdef readonly double reduced_bound  # the least regret of a route against its flow, or its cutoff
    cdef Search forward, backward  # free for any use; pricing uses the forward one
    cdef Search returning          # backward, for quick_returns alone

    cdef int reset_arrays(self) except -1
    cdef void copy_laid_costs(self, const vector[ClosedArc]& closed, int32_t laid_count) noexcept
    cdef double least_distance(self, node_t node) noexcept nogil
    cdef const uint8_t* route_arcs(self) noexcept nogil
    cdef void mark(self, const arc_t[::1] arcs, uint8_t value) noexcept nogil
    cdef void mark_twins(self, const arc_t[::1] arcs, uint8_t value) noexcept nogil
    cdef void keep(self, const arc_t[::1] arcs) noexcept
    cdef object found(self, double distance)
    cdef int check_path(self, const arc_t[::1] arcs) except -1
    cdef int check_flow(self, const arc_t[::1] arcs, const double[::1] shares) except -1
    cdef int find_corridor(self, double dearest, vector[arc_t]& arcs) except -1 nogil
    cdef double discount(self, const arc_t[::1] arcs, const double[::1] shares) noexcept nogil
    cdef void restore(self, const arc_t[::1] arcs) noexcept nogil
    cdef double search(self, const double* cost, const uint8_t* allowed) except? -1 nogil


cdef object arc_array(const vector[arc_t]& arcs)
