cimport cython
from libcpp.vector cimport vector

from robustsp._core cimport Search, Workspace, arc_t, node_t
from robustsp.methods.sweep._allowance cimport Allowance
from robustsp.methods.sweep._cuts cimport CutNetwork


cdef struct Shortcut:
    int tail, head   # slots of cut nodes
    int first, last  # its arcs are Shortcuts.arcs[first:last]


@cython.final
cdef class Shortcuts:
    cdef CutNetwork cuts
    cdef Workspace workspace
    cdef Allowance allowance
    cdef double rounding
    cdef vector[Shortcut] found
    cdef vector[arc_t] arcs
    cdef size_t old_nodes, old_rivals  # how many the cut network had at the last update
    cdef vector[char] done             # by node slot: whether this update has searched from it, this way

    cdef int update(self) except -1 nogil
    cdef bint still_needed(self, Shortcut shortcut) noexcept nogil
    cdef int search_new_nodes(self, Search search, Search ahead) except -1 nogil
    cdef int search_along(self, const vector[arc_t]& rival, Search search, Search ahead) except -1 nogil
    cdef int search_from(self, node_t origin, double base, Search search, Search ahead) except -1 nogil
    cdef int add(self, node_t origin, node_t end, Search search) except -1 nogil
    cdef size_t memory(self) noexcept nogil
