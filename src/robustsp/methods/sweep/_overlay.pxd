cimport cython
from libcpp.vector cimport vector

from robustsp._core cimport Workspace, arc_t, node_t
from robustsp.methods.sweep._allowance cimport Allowance
from robustsp.methods.sweep._cuts cimport CutNetwork
from robustsp.methods.sweep._shortcuts cimport Shortcuts


cdef struct Road:
    # An unbranched run of cut arcs (a chain), or of shortcuts (a connector).
    int tail, head   # junctions
    int first, last  # its arcs are Overlay.road_arcs[first:last]
    double lower, upper
    bint open        # whether the route may take it
    bint travelled   # whether a rival takes it


@cython.final
cdef class Overlay:
    cdef Workspace workspace
    cdef Allowance allowance
    cdef CutNetwork cuts
    cdef Shortcuts shortcuts
    cdef vector[node_t] junctions  # the source is first, and the target second
    cdef vector[Road] roads        # connectors first, then chains
    cdef int connector_count
    cdef vector[arc_t] road_arcs
    cdef vector[int] roads_from, road_from  # grouped by their tail
    cdef vector[int] roads_into, road_into  # grouped by their head
    cdef vector[int] junction_of   # by node slot; NONE inside a chain
    cdef vector[int] way_back      # by node slot: the shortcut to the node before it in its chain, or NONE
    cdef vector[int] chain_of      # by arc slot

    cdef int build(self) except -1 nogil
    cdef int index_roads(self) except -1 nogil
    cdef int junction_at(self, node_t node) noexcept nogil
    cdef int chain_holding(self, arc_t arc) noexcept nogil
    cdef double discounted(self, int road) noexcept nogil
    cdef int make_junction(self, int slot) except -1 nogil
    cdef int choose_junctions(self) except -1 nogil
    cdef int add_connector(self, int shortcut) except -1 nogil
    cdef int add_chain(self, arc_t arc) except -1 nogil
    cdef int add_road(self, int first, bint travelled) except -1 nogil
