cimport cython
from libcpp.vector cimport vector

from robustsp._core cimport Workspace, arc_t, node_t


cdef struct CutNode:
    node_t node
    int arcs_in, arcs_out
    arc_t way_in, way_out  # one arc of each kind


@cython.final
cdef class CutNetwork:
    # It only grows. It owns the workspace's slot arrays for as long as it lives.
    cdef Workspace workspace
    cdef double dearest  # no rival costs more
    cdef vector[vector[arc_t]] rivals
    cdef vector[CutNode] nodes  # by slot; the source is first, and the target second
    cdef vector[arc_t] arcs     # by slot
    cdef vector[char] travelled  # by arc slot: whether some rival takes it
    cdef size_t linked          # the nodes whose crosslinks are in

    cdef int add_rival(self, const arc_t[::1] rival) except -1 nogil
    cdef int add_crosslinks(self) except -1 nogil
    cdef int add_crosslink(self, arc_t arc) except -1 nogil
    cdef int add_arc(self, arc_t arc) except -1 nogil
    cdef int add_node(self, node_t node) except -1 nogil
    cdef int slot_of_node(self, node_t node) noexcept nogil
    cdef int slot_of_arc(self, arc_t arc) noexcept nogil
