"""One pass over the stage graph, keeping at each stage the routes that no other dominates.

A label is a route up to a stage. Its lead over a frontier node is its own upper cost, less the
rival's distance to that node. At the target the one lead left is the route's value.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport SIZE_MAX
from libcpp.algorithm cimport sort

from robustsp._core cimport NONE
from robustsp.methods.sweep._bounds cimport FlowBound
from robustsp.methods.sweep._order cimport Leg
from robustsp.methods.sweep._stages cimport Charge, Move

cdef int GAME_ITERATIONS = 20
cdef size_t CROWD = 8  # fewer labels than this at a stage are not worth a game


@cython.final
cdef class LabelSearch:
    def __cinit__(self, Game game not None, Bounds bounds not None):
        self.game, self.bounds, self.index = game, bounds, ParetoIndex()
        self.graph, self.order, self.allowance = game.graph, game.graph.order, game.graph.overlay.allowance

    cdef int run(self, double cutoff, size_t beam, bint proving, double rounding) except -1 nogil:
        """Search for values below the cutoff, with at most `beam` labels at a stage.

        If `proving`, give up on whatever lies above a label that the beam cut off: the bound
        cannot rise past it. All the ties along one route add up to no more than `rounding`.
        """
        cdef int stage, i
        self.cutoff, self.beam, self.proving = cutoff, beam, proving
        self.tie = rounding / self.graph.stages.size()
        self.begin()
        for stage in range(1, <int>self.graph.stages.size()):
            self.candidate_parents.clear()
            self.ranking.clear()
            self.bounds.choose_stage(stage)
            for i in range(self.graph.moves_into[stage], self.graph.moves_into[stage + 1]):
                self.extend(self.graph.move_into[i])
            self.select(stage)
            self.sharpen_bounds(stage)
        return 0

    cdef int begin(self) except -1 nogil:
        cdef size_t count = self.graph.stages.size(), i
        self.dropped, self.last_game = INFINITY, self.allowance.work
        self.ranking.clear()
        self.blocks.clear()
        self.blocks.resize(count)
        self.blocks[0].assign(2, 0)
        self.block_bytes = self.blocks[0].capacity() * sizeof(double)
        self.parents.assign(1, Parent(NONE, NONE))
        self.first_label.assign(count, 0)
        self.moves_left.resize(count)
        for i in range(count):
            self.moves_left[i] = self.graph.moves_from[i + 1] - self.graph.moves_from[i]
        self.leg_cost.resize(self.order.legs.size())
        for i in range(self.leg_cost.size()):
            self.leg_cost[i] = self.order.legs[i].lower
        self.lead.resize(self.order.size)
        return 0

    cdef int extend(self, int index) except -1 nogil:
        """Make a candidate from each label at the move's tail, if its bound is below the cutoff."""
        cdef const Move* move = &self.graph.moves[index]
        cdef int start = self.graph.stages[move.tail].swept, end = self.graph.stages[move.head].swept
        cdef int old_width = self.order.width(start), width = self.order.width(end), i
        cdef const int* old_frontier = &self.order.frontier[self.order.frontier_at[start]]
        cdef const int* frontier = &self.order.frontier[self.order.frontier_at[end]]
        cdef int first_leg = self.order.legs_into[start + 1], last_leg = self.order.legs_into[end + 1]
        cdef const Leg* legs = self.order.legs.data()
        cdef double* cost = self.leg_cost.data()
        cdef double* lead = self.lead.data()
        cdef vector[double]* block = &self.blocks[move.tail]
        cdef size_t count = block.size() // (old_width + 1), number
        cdef size_t work = (2 + self.bounds.flows.size() // 2) * width + end - start + last_leg - first_leg
        cdef const FlowBound* first_flow = &self.bounds.flows[0]
        cdef double limit = self.cutoff - first_flow.price[index] - first_flow.ahead[move.head]
        cdef const double* label
        cdef double* candidate
        cdef double bound
        cdef const Charge* charges = self.graph.charges.data()
        cdef int first_lane_charge = move.last_charge
        if count:
            self.make_room(self.ranking.size() + count, width)
        for i in range(move.first_charge, move.last_charge):
            cost[charges[i].leg] += charges[i].width
            if legs[charges[i].leg].head > end:
                first_lane_charge = min(first_lane_charge, i)
        for number in range(count):
            label = block.data() + number * (old_width + 1)
            if label[0] >= limit:
                continue
            for i in range(old_width):
                lead[old_frontier[i]] = label[i + 1]
            for i in range(start + 1, end + 1):
                lead[i] = -INFINITY
            for i in range(first_leg, last_leg):
                lead[legs[i].head] = max(lead[legs[i].head], lead[legs[i].tail] - cost[i])
            for i in range(first_lane_charge, move.last_charge):
                if legs[charges[i].leg].head > end:
                    lead[legs[charges[i].leg].tail] -= charges[i].width
            candidate = &self.candidates[self.ranking.size() * width]
            for i in range(width):
                candidate[i] = lead[frontier[i]] + move.cost
            bound = self.bounds.of_label(candidate)
            if bound < self.cutoff:
                self.ranking.push_back(pair[double, int](bound, self.ranking.size()))
                self.candidate_parents.push_back(Parent(index, self.first_label[move.tail] + number))
            self.allowance.spend(work)
        for i in range(move.first_charge, move.last_charge):
            cost[charges[i].leg] = legs[charges[i].leg].lower
        self.moves_left[move.tail] -= 1
        if not self.moves_left[move.tail]:
            self.block_bytes -= block.capacity() * sizeof(double)
            vector[double]().swap(block[0])
        return self.allowance.spend(count + 10)

    cdef int select(self, int stage) except -1 nogil:
        """Turn the candidates that nothing dominates into labels. A dominator has no higher a bound."""
        cdef int swept = self.graph.stages[stage].swept, width = self.order.width(swept), i
        cdef const double* mass = &self.bounds.flows[0].mass[self.order.frontier_at[swept]]
        cdef const double* candidate
        cdef double* label
        cdef size_t count = 0, rank
        self.first_label[stage] = self.parents.size()
        sort(self.ranking.begin(), self.ranking.end())
        if stage == <int>self.graph.stages.size() - 1 or self.ranking.empty():
            return 0
        self.index.reset(width)
        for rank in range(self.ranking.size()):
            candidate = &self.candidates[self.ranking[rank].second * <size_t>width]
            for i in range(width):
                self.lead[i] = candidate[i] + self.tie
            if self.index.covers(self.lead.data()):
                pass
            elif count < self.beam:
                self.index.insert(candidate)
                self.ranking[count] = self.ranking[rank]
                count += 1
            else:
                self.dropped = min(self.dropped, self.ranking[rank].first)
                if self.proving:
                    self.cutoff = self.dropped
                break
            self.allowance.spend(self.index.take_work() + 50)

        self.blocks[stage].resize(count * (width + 1))
        self.block_bytes += self.blocks[stage].capacity() * sizeof(double)
        for rank in range(count):
            candidate = &self.candidates[self.ranking[rank].second * <size_t>width]
            label = &self.blocks[stage][rank * (width + 1)]
            for i in range(width):
                label[0] += mass[i] * candidate[i]
                label[i + 1] = candidate[i]
            self.parents.push_back(self.candidate_parents[self.ranking[rank].second])
        return 0

    cdef int sharpen_bounds(self, int stage) except -1 nogil:
        """Find a flow that suits one of this stage's labels, spending as much on that as on labels."""
        cdef size_t stride = self.order.width(self.graph.stages[stage].swept) + 1
        cdef size_t count = self.blocks[stage].size() // stride
        cdef size_t work = self.allowance.work - self.last_game
        if count < CROWD or work < GAME_ITERATIONS * self.game.iteration_work():
            return 0
        # The work done is as good as a random number, and the same on every run.
        self.game.solve(stage, &self.blocks[stage][self.allowance.work % count * stride + 1], GAME_ITERATIONS)
        self.bounds.add(self.game.flow)
        self.last_game = self.allowance.work
        return 0

    cdef int make_room(self, size_t count, int width) except -1 nogil:
        """Hold this many candidates, if the cap also allows for every one becoming a label."""
        cdef size_t size = max(count * width, self.candidates.size())
        # Lists double as they grow, and are copied when they do.
        cdef size_t listed = 3 * (size * sizeof(double) + count * 3 * sizeof(Parent))
        cdef size_t selected = 5 * min(count, self.beam) * (width + 1) * sizeof(double)
        if self.parents.size() + count >= INT_MAX:
            self.allowance.require(SIZE_MAX)
        self.allowance.require(
            self.graph.memory() + self.bounds.memory() + self.block_bytes + self.index.memory()
            + self.parents.size() * sizeof(Parent) + listed + selected
        )
        self.candidates.resize(size)
        return 0

    cdef bint arrived(self) noexcept nogil:
        return not self.ranking.empty()

    cdef double bound(self) noexcept nogil:
        """No route has a lower value than this."""
        return min(self.dropped, self.ranking[0].first if self.arrived() else self.cutoff)

    cdef bint append_best_walk(self, vector[arc_t]& arcs) except -1 nogil:
        """Append the arcs of the best walk that arrived, and say whether it relapsed too often."""
        cdef bint relapsed = False
        cdef vector[int] moves
        cdef Parent parent = self.candidate_parents[self.ranking[0].second]
        while parent.move != NONE:
            moves.push_back(parent.move)
            parent = self.parents[parent.label]
        while not moves.empty():
            relapsed |= self.graph.append_arcs(moves.back(), arcs)
            moves.pop_back()
        return relapsed
