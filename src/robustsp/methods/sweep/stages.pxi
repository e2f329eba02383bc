# The acyclic graph of the route's choices, with the sweep's position as part of the state.
#
# A chain that the route takes ahead of the sweep is pending until the sweep reaches it, and then
# costs the rival its upper cost too. A chain that it takes behind the sweep is late: the rival may
# already have had it at the lower cost, so the route gets it at the lower cost as well. That can only
# understate a regret. The look-back holds the sweep so that no walk seen before has a late chain.

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport reverse, sort
from libcpp.pair cimport pair
from libcpp.queue cimport priority_queue
from libcpp.vector cimport vector

from robustsp._core cimport NONE, Search, arc_t, is_nearer, settled_distance


cdef struct Stage:
    # Where a route stands. Routes at one stage differ only in their leads over the frontier.
    int junction
    int swept        # the rival's legs are settled up to this position
    int first, last  # StageGraph.pending[first:last]: chains that were taken, and have legs still to sweep
    int depth        # see depth_after()
    int sibling      # the next stage in its bucket, or NONE
    uint64_t key     # a hash of all that tells it from other stages
    double before    # least cost of getting here, against the reduction's flow


cdef struct Charge:
    int leg
    double width


cdef struct Move:
    int tail, head   # stages, with tail < head
    double cost      # to the route
    int first_charge, last_charge  # in StageGraph.charges: what legs cost extra from this move on
    int last_step    # in StageGraph.steps


cdef struct Step:
    int road
    int previous  # or NONE at the start of a move


cdef struct Exit:
    # An open road, with all that is asked of it while a stage is left.
    int road, head, position, first_use, safe
    double lower, upper
    double discounted, to_target  # against the reduction's flow: its cost, and the least to the target by it


cdef struct Departure:
    # A drift and an exit that make a move, unless it has a bypass.
    const Exit* way
    bint charged
    int depth
    double cost
    double least  # with its chains at their lower costs, and less the rounding


cdef int UNLISTED = -2


cdef inline uint64_t mixed(uint64_t key, int number) noexcept nogil:
    key = (key + number + 1) * 0x9E3779B97F4A7C15ULL
    return key ^ (key >> 32)


@cython.final
cdef class StageGraph:
    cdef SweepOrder order
    cdef Overlay overlay
    cdef vector[Stage] stages  # first the source, last the target; empty if no route is left
    cdef vector[Move] moves    # by rising tail; each lies on a path from the first stage to the last
    cdef vector[int] moves_from             # moves[moves_from[i]:moves_from[i + 1]] leave stage i
    cdef vector[int] moves_into, move_into  # grouped by head
    cdef vector[Charge] charges
    cdef vector[Step] steps
    cdef vector[int] pending
    cdef int relapses  # how many a route may have at one position and still be priced exactly

    # Used only while building.
    cdef vector[int] safe         # by junction: how far arriving there may take the sweep
    cdef vector[int] buckets      # by key, modulo their number: the last stage added
    cdef vector[int] exits_from   # by junction: where its roads start in `exits`
    cdef vector[Exit] exits
    cdef Bypasses bypasses
    cdef vector[Departure] departures
    # From the stage being left, by roads that change only the cost. A junction's `via` is the last road
    # of its drift, and its `tag` that road in `steps`, once a move needs it.
    cdef Search drift
    cdef vector[int] held         # the pending chains of the stage being reached
    cdef priority_queue[pair[int64_t, int64_t]] stage_queue

    def __cinit__(self, SweepOrder order not None, Bypasses bypasses not None):
        self.order, self.overlay = order, order.overlay
        self.drift, self.bypasses = order.overlay.search, bypasses

    cdef int build(self, const vector[vector[arc_t]]& walks) except -1 nogil:
        cdef vector[int] in_order
        cdef size_t i
        self.safe = self.order.position
        for i in range(walks.size()):
            self.look_back(walks[i])
        self.list_exits()
        self.bypasses.clear()

        self.stages.clear()
        self.moves.clear()
        self.charges.clear()
        self.steps.clear()
        self.pending.clear()
        self.held.clear()
        self.buckets.assign(1, NONE)
        self.stages[self.stage_at(0, 0, 0)].before = 0
        while not self.stage_queue.empty():
            in_order.push_back(-self.stage_queue.top().second & INT_MAX)
            self.stage_queue.pop()
            self.leave(in_order.back())
            self.overlay.allowance.require(self.memory())
            self.overlay.allowance.allow_moves(self.moves.size(), self.overlay.roads.size())
        self.overlay.allowance.note_build(self.moves.size(), self.overlay.roads.size())
        return self.renumber(in_order)

    cdef int look_back(self, const vector[arc_t]& walk) except -1 nogil:
        cdef int earliest = INT_MAX, chain, junction
        cdef size_t i
        for i in reversed(range(walk.size())):
            chain = self.overlay.chain_holding(walk[i])
            if chain != NONE:
                earliest = min(earliest, self.first_use(chain))
            junction = self.overlay.junction_at(self.overlay.workspace.network.tail[walk[i]])
            if junction != NONE:
                self.safe[junction] = min(self.safe[junction], earliest - 1)
        return 0

    cdef int first_use(self, int road) noexcept nogil:
        """The position from which taking this road is late. A connector, or a chain of no width, never is."""
        cdef const Road* own = &self.overlay.roads[road]
        if road < self.overlay.connector_count or own.lower == own.upper:
            return INT_MAX
        if self.order.uses_of[road] < self.order.uses_of[road + 1]:
            return self.order.legs[self.order.use[self.order.uses_of[road]]].head
        # No leg holds it now, but an earlier flow may, so it must not drift by at its upper cost.
        return min(max(self.order.tail_of(road), self.order.head_of(road)) + 1, self.order.size - 1)

    cdef int list_exits(self) except -1 nogil:
        cdef const Road* road
        cdef double onward
        cdef size_t i
        cdef int number, node, j
        self.exits.clear()
        self.exits_from.assign(1, 0)
        for i in range(self.overlay.junctions.size()):
            for j in range(self.overlay.roads_from[i], self.overlay.roads_from[i + 1]):
                number = self.overlay.road_from[j]
                road = &self.overlay.roads[number]
                if road.open:
                    node = self.overlay.junctions[road.head]
                    onward = road.discounted + settled_distance(self.overlay.workspace.to_target, node)
                    self.exits.push_back(Exit(
                        number, road.head, self.order.head_of(number), self.first_use(number),
                        self.safe[road.head], road.lower, road.upper, road.discounted, onward,
                    ))
            self.exits_from.push_back(self.exits.size())
        return 0

    cdef int leave(self, int index) except -1 nogil:
        """Add the moves from a stage."""
        cdef Stage stage = self.stages[index]
        cdef size_t i
        self.bypasses.turn_to(index, self.order.position[stage.junction], stage.swept)
        self.list_departures(stage)
        for i in range(self.departures.size()):
            if self.departures[i].least <= self.bypasses.ceiling_ahead(self.departures[i].way.position):
                self.add_move(index, self.departures[i])
        return self.overlay.allowance.spend(70 * self.drift.settled_count)

    cdef int list_departures(self, Stage stage) except -1 nogil:
        """Roads that change nothing but the cost are folded into them. The drift finds bypasses, too."""
        cdef const Exit* way
        cdef const double* ceilings = self.bypasses.ceilings
        cdef double slack = self.overlay.workspace.limit - stage.before
        cdef double rounding = self.overlay.shortcuts.rounding, here, ceiling, cost, least
        cdef int junction, depth, i
        cdef bint late, charged
        self.departures.clear()
        self.drift.start(stage.junction, 0)
        self.drift.state[stage.junction].tag = NONE
        while self.drift.heap_size:
            junction = self.drift.settle()
            here, ceiling = self.drift.state[junction].distance, ceilings[self.order.position[junction]]
            for i in range(self.exits_from[junction], self.exits_from[junction + 1]):
                way = &self.exits[i]
                self.bypasses.lower(way.position, ceiling + way.upper)
                if here + way.to_target >= slack:
                    continue
                late, charged = way.first_use <= stage.swept, stage.swept < way.first_use < INT_MAX
                depth = self.depth_after(stage, way.road) if charged else 0
                if depth and depth // self.order.size > self.relapses:
                    if self.relapses >= <int>self.overlay.roads.size():
                        continue  # no simple path relapses so often
                    late, charged, depth = True, False, 0
                cost = here + (way.lower if late else way.upper)
                least = (here + way.lower if charged else cost) - rounding
                if least > ceilings[way.position]:
                    continue
                if charged or way.safe > stage.swept:
                    self.departures.push_back(Departure(way, charged, depth, cost, least))
                elif is_nearer(self.drift, way.head, cost):
                    self.drift.reach(way.head, way.road, cost, cost)
                    self.drift.state[way.head].tag = UNLISTED
        return 0

    cdef int list_steps(self, int junction) except -2 nogil:
        """Record the drift to a junction, and return its last step."""
        cdef int first = self.steps.size(), last = junction, road
        while self.drift.state[junction].tag == UNLISTED:
            road = self.drift.state[junction].via
            self.drift.state[junction].tag = self.steps.size()
            self.steps.push_back(Step(road, self.steps.size() + 1))
            junction = self.overlay.roads[road].tail
        if <int>self.steps.size() > first:
            self.steps[self.steps.size() - 1].previous = self.drift.state[junction].tag
        return self.drift.state[last].tag

    cdef int depth_after(self, Stage stage, int chain) noexcept nogil:
        """Zero, unless taking the chain only charges lanes: then something else has to rise.

        Lanes lead backward, so that is the distance from the last position. A move that
        gets no further back than the one before is a relapse, which adds the length of the line.
        """
        cdef int junction = self.overlay.roads[chain].head, size = self.order.size, depth, i
        if self.safe[junction] > stage.swept:
            return 0
        for i in range(self.order.uses_of[chain], self.order.uses_of[chain + 1]):
            if self.order.legs[self.order.use[i]].due > stage.swept:
                return 0
        depth = stage.depth - stage.depth % size + size - 1 - self.order.position[junction]
        return depth if depth > stage.depth else depth + size

    cdef int add_move(self, int tail, Departure departure) except -1 nogil:
        cdef Stage stage = self.stages[tail]
        cdef const Exit* way = departure.way
        cdef int road = way.road, swept = max(stage.swept, way.safe), previous, i
        cdef double before
        cdef Move move
        for i in range(stage.first, stage.last):
            if self.pending[i] == road:
                return 0  # no simple path takes a chain twice
        move.tail, move.cost, move.first_charge = tail, departure.cost, self.charges.size()
        self.held.clear()
        for i in range(stage.first, stage.last):
            if swept == stage.swept:
                self.held.push_back(self.pending[i])
            else:
                self.charge(self.pending[i], stage.swept, swept)
        if departure.charged:
            self.charge(road, NONE, swept)
        sort(self.held.begin(), self.held.end())
        move.head = self.stage_at(way.head, swept, departure.depth)
        self.bypasses.pass_on(move.head, swept, departure.least)
        previous = self.list_steps(self.overlay.roads[road].tail)
        move.last_charge, move.last_step = self.charges.size(), self.steps.size()
        self.steps.push_back(Step(road, previous))
        self.moves.push_back(move)
        before = stage.before + self.drift.state[self.overlay.roads[road].tail].distance + way.discounted
        self.stages[move.head].before = min(self.stages[move.head].before, before)
        return 0

    cdef int charge(self, int chain, int done, int swept) except -1 nogil:
        """Charge the chain's legs that fall due after position `done`; hold it if some are not due yet."""
        cdef double width = self.overlay.roads[chain].upper - self.overlay.roads[chain].lower
        cdef bint hold = False
        cdef int leg, i
        for i in range(self.order.uses_of[chain], self.order.uses_of[chain + 1]):
            leg = self.order.use[i]
            if self.order.legs[leg].due > swept:
                hold = True
            elif self.order.legs[leg].due > done:
                self.charges.push_back(Charge(leg, width))
        if hold:
            self.held.push_back(chain)
        return 0

    cdef int stage_at(self, int junction, int swept, int depth) except -1 nogil:
        """Find or add the stage whose pending chains are those held."""
        cdef int count = self.held.size(), index, same, first
        cdef uint64_t key = mixed(mixed(mixed(0, junction), swept), depth)
        cdef const Stage* stage
        for index in range(count):
            key = mixed(key, self.held[index])
        index = self.buckets[key & (self.buckets.size() - 1)]
        while index != NONE:
            stage = &self.stages[index]
            if (
                stage.key == key and stage.junction == junction and stage.swept == swept
                and stage.depth == depth and stage.last - stage.first == count
            ):
                same = 0
                while same < count and self.pending[stage.first + same] == self.held[same]:
                    same += 1
                if same == count:
                    return index
            index = stage.sibling
        index, first = self.stages.size(), self.pending.size()
        self.pending.insert(self.pending.end(), self.held.begin(), self.held.end())
        self.stages.push_back(Stage(junction, swept, first, first + count, depth, NONE, key, INFINITY))
        self.put_in_buckets(index)
        # A move sweeps on, adds a pending chain or gets deeper, so this order is topological.
        self.stage_queue.push(
            pair[int64_t, int64_t](-((<int64_t>swept << 32) + count), -((<int64_t>depth << 32) + index))
        )
        return index

    cdef int put_in_buckets(self, int first) except -1 nogil:
        """The stages from this one on. The buckets, a power of two in number, grow with them."""
        cdef int* bucket
        cdef int index
        if self.stages.size() > self.buckets.size():
            self.buckets.assign(4 * self.buckets.size(), NONE)
            first = 0
        for index in range(first, <int>self.stages.size()):
            bucket = &self.buckets[self.stages[index].key & (self.buckets.size() - 1)]
            self.stages[index].sibling, bucket[0] = bucket[0], index
        return self.overlay.allowance.spend(4 + self.held.size())

    cdef int renumber(self, const vector[int]& in_order) except -1 nogil:
        """Number the stages in topological order, leaving out the dead ends."""
        cdef vector[Stage] stages
        cdef vector[int] number, tails, heads
        cdef Move move
        cdef size_t i
        number.assign(self.stages.size(), NONE)
        if self.stages[in_order.back()].swept == self.order.size - 1:
            number[in_order.back()] = 0
        for i in reversed(range(self.moves.size())):
            if number[self.moves[i].head] != NONE:
                number[self.moves[i].tail] = 0
        for i in range(in_order.size()):
            if number[in_order[i]] != NONE:
                number[in_order[i]] = stages.size()
                stages.push_back(self.stages[in_order[i]])
        self.stages.swap(stages)
        for i in range(self.moves.size()):
            move = self.moves[i]
            move.tail, move.head = number[move.tail], number[move.head]
            if move.head != NONE:
                self.moves[tails.size()] = move
                tails.push_back(move.tail)
                heads.push_back(move.head)
        self.moves.resize(tails.size())
        group_by(tails, self.stages.size(), self.moves_from, self.move_into)
        return group_by(heads, self.stages.size(), self.moves_into, self.move_into)

    cdef size_t memory(self) noexcept nogil:
        """Bytes, with room for growing these lists and for what the passes keep about each entry."""
        return self.bypasses.memory() + 4 * (
            self.stages.size() * sizeof(Stage)
            + self.moves.size() * sizeof(Move)
            + self.charges.size() * sizeof(Charge)
            + self.steps.size() * sizeof(Step)
            + (self.pending.size() + self.order.frontier.size() + self.overlay.members.size()) * sizeof(int)
        )

    cdef bint append_arcs(self, int move, vector[arc_t]& arcs) except -1 nogil:
        """Append the move's arcs, and say whether it took a chain as late for want of relapses."""
        cdef int swept = self.stages[self.moves[move].tail].swept
        cdef bint relapsed = False
        cdef size_t first = arcs.size()
        cdef int step = self.moves[move].last_step
        while step != NONE:
            self.overlay.append_backward(self.steps[step].road, arcs)
            if step != self.moves[move].last_step:
                relapsed |= swept < self.first_use(self.steps[step].road) < INT_MAX
            step = self.steps[step].previous
        reverse(arcs.begin() + first, arcs.end())
        return relapsed
