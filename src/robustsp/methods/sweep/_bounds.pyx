"""Lower bounds on what a label can still achieve, one for each of some unit flows of rivals."""

cimport cython
from libc.math cimport INFINITY

from robustsp.methods.sweep._order cimport SweepOrder
from robustsp.methods.sweep._stages cimport Move

cdef size_t MOST_FLOWS = 16


cdef int price_moves(StageGraph graph, const vector[double]& flow, FlowBound* bound) except -1 nogil:
    cdef vector[double] spent  # by position: the flow's lower cost on the legs swept up to there
    cdef const Move* move
    cdef double total = 0
    cdef int i, j
    for i in range(graph.order.size):
        for j in range(graph.order.legs_into[i], graph.order.legs_into[i + 1]):
            total += flow[j] * graph.order.legs[j].lower
        spent.push_back(total)
    bound.price.resize(graph.moves.size())
    bound.ahead.assign(graph.stages.size(), INFINITY)
    bound.ahead[graph.stages.size() - 1] = 0
    for i in reversed(range(<int>graph.moves.size())):
        move = &graph.moves[i]
        total = move.cost - (spent[graph.stages[move.head].swept] - spent[graph.stages[move.tail].swept])
        for j in range(move.first_charge, move.last_charge):
            total -= graph.charges[j].width * flow[graph.charges[j].leg]
        bound.price[i] = total
        bound.ahead[move.tail] = min(bound.ahead[move.tail], total + bound.ahead[move.head])
    return 0


cdef int weigh_frontiers(SweepOrder order, const vector[double]& flow, FlowBound* bound) except -1 nogil:
    cdef vector[double] unswept  # by position: its flow on the legs that the sweep has not reached
    cdef int k, i
    unswept.assign(order.size, 0)
    unswept[order.size - 1] = 1
    bound.mass.resize(order.frontier.size())
    for k in reversed(range(order.size)):
        for i in range(order.frontier_at[k], order.frontier_at[k + 1]):
            bound.mass[i] = unswept[order.frontier[i]]
        for i in range(order.legs_into[k], order.legs_into[k + 1]):
            unswept[order.legs[i].tail] += flow[i]
    return 0


@cython.final
cdef class Bounds:
    def __cinit__(self, StageGraph graph not None):
        self.graph = graph

    cdef int add(self, const vector[double]& flow) except -1 nogil:
        """Take in a unit flow, by leg. Once there are many, it replaces the least useful."""
        cdef size_t place = self.flows.size(), i
        if place < MOST_FLOWS:
            self.flows.resize(place + 1)
        else:
            place = 1
            for i in range(1, self.flows.size()):
                self.flows[i].wins *= 0.7
                if self.flows[i].wins < self.flows[place].wins:
                    place = i
        self.flows[place].wins = 0
        price_moves(self.graph, flow, &self.flows[place])
        return weigh_frontiers(self.graph.order, flow, &self.flows[place])

    cdef int choose_stage(self, int stage) except -1 nogil:
        cdef int swept = self.graph.stages[stage].swept, first = self.graph.order.frontier_at[swept], i
        cdef size_t count = self.flows.size(), flow
        self.width = self.graph.order.frontier_at[swept + 1] - first
        self.table.resize(count * (self.width + 1))
        self.sums.resize(count)
        for flow in range(count):
            self.table[flow] = self.flows[flow].ahead[stage]
            for i in range(self.width):
                self.table[(i + 1) * count + flow] = self.flows[flow].mass[first + i]
        return 0

    cdef double of_label(self, const double* leads) noexcept nogil:
        cdef size_t count = self.flows.size(), best = 0, flow
        cdef const double* row = self.table.data()
        cdef double* sums = self.sums.data()
        cdef double lead
        cdef int i
        for flow in range(count):
            sums[flow] = row[flow]
        for i in range(self.width):
            row += count
            lead = leads[i]
            for flow in range(count):
                sums[flow] += row[flow] * lead
        for flow in range(1, count):
            if sums[flow] > sums[best]:
                best = flow
        self.flows[best].wins += 1
        return sums[best]

    cdef size_t memory(self) noexcept nogil:
        return self.flows.size() * sizeof(double) * (
            self.graph.order.frontier.size() + self.graph.moves.size() + self.graph.stages.size()
        )
