cimport cython
from libcpp.vector cimport vector

from robustsp.methods.sweep._stages cimport StageGraph


cdef struct Choice:
    int next        # a later node
    double cost
    double regret   # for not having made this choice, summed over the iterations and never negative
    double policy   # its probability at its node
    double flow
    double average  # of the flows, weighted towards the later iterations


@cython.final
cdef class Player:
    # Mixes the paths from the first node to the last of an acyclic graph.
    cdef vector[int] first  # choices[first[i]:first[i + 1]] leave node i
    cdef vector[Choice] choices
    cdef vector[double] value, reach  # by node

    cdef void adapt(self) noexcept nogil
    cdef void play(self, double weight) noexcept nogil


@cython.final
cdef class Game:
    cdef StageGraph graph
    cdef Player route  # its choices are the moves
    cdef Player rival  # its choices are the legs, last first
    cdef vector[double] flow  # by leg: the rival's mixed strategy, a unit flow

    cdef int begin(self) except -1 nogil
    cdef int lean_towards(self, const vector[double]& by_road) except -1 nogil
    cdef int solve(self, const vector[double]& by_road, int iterations) except -1 nogil
