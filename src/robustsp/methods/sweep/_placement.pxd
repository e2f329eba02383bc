from libcpp.vector cimport vector

from robustsp.methods.sweep._distances cimport Distances
from robustsp.methods.sweep._overlay cimport Overlay


cdef int place_junctions(Overlay overlay, Distances search, vector[int]& position) except -1 nogil
