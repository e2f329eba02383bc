"""The recombining master, solved by the compiled sweep."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from robustsp._clock import OutOfTime
from robustsp._support.arrays import Indices
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.benders.rivals import CentralRivals, are_tied, is_dense, usual_regret
from robustsp.methods.query import Query
from robustsp.methods.sweep._sweep import OverMemoryLimit, Sweep, Tangled
from robustsp.result import Status

# The labels that a build's first relaxed pass may keep at a stage. A beam keeps a quarter as many as a pass.
FIRST_ROOM, _BEAM_DIVISOR = 8, 4
# Passes with more room than this take long enough to be rounds of their own.
_ROOM_OF_A_ROUND = 512
# On a dense network, a crosslink may lead a rival astray by this many times an arc's usual regret.
_CROSSLINK_DETOUR = 2
# A new start would bring the same band of tied rivals, so their stage graph may grow this many times as far.
_PATIENCE_WITH_TIES = 4
# Reduce again once the gap has shrunk to this share of what it was at the last reduction.
_REDUCE_AT = 0.7
# A build costs as much as many beams, so a stage graph that is out of date is asked for some more walks.
SPARE_WALKS = 3
# A stage inherits the ceilings for so many positions behind the sweep. Few routes could fall back further.
WINDOW_WIDTH = 256
# In a tangled build, countless stages wait at once. Those beyond this number inherit no ceilings.
MOST_WINDOWS = 4096


class Setback(Enum):
    TANGLED = "the stage graph has outgrown the overlay by far, as with very wide intervals"
    CROWDED = "countless labels are equally promising, as in number partitioning"


@dataclass(frozen=True)
class Patience:
    """When the master gives up. By default it never does."""

    moves_per_road: float = math.inf
    # Of the next pass's room, the frontier's mean width and the number of kept arcs.
    is_crowded: Callable[[int, float, int], bool] = lambda *_: False


class SweepMaster:
    def __init__(self, query: Query, rivals: Mixture, patience: Patience) -> None:
        self.setback: Setback | None = None
        self._query, self._patience, self._route = query, patience, query.route
        self._central = CentralRivals(query, rivals) if are_tied(query, rivals.paths) else None
        moves_per_road = patience.moves_per_road
        if self._central:
            rivals = self._central.first_cuts()
            moves_per_road *= _PATIENCE_WITH_TIES
        detour = _CROSSLINK_DETOUR * usual_regret(query) if is_dense(query) else math.inf
        memory = query.limits.memory
        self._sweep = Sweep(
            query.workspace, query.upper_cost, memory, moves_per_road, WINDOW_WIDTH, MOST_WINDOWS, detour
        )
        for rival in rivals.paths:
            self._sweep.add_rival(rival)
        self._flow = rivals.flow()
        self._reduce()
        self._room = self._spare_walks = 0
        # The least value of a walk returned since the last build. Below the cutoff, it was underpriced.
        self._least_value = -math.inf

    def add_cut(self, rival: Indices) -> bool:
        for cut in self._central.cuts(self._route, rival) if self._central else [rival]:
            self._sweep.add_rival(cut)
        # Even with an old rival the master has changed: it will look back along the new route.
        return True

    def solve(self) -> list[Indices]:
        if self._query.repeated:
            # The sweep's bound may then stay short however long it runs; see `settle_repeats`.
            return []
        try:
            if self._least_value < self._query.cutoff:
                if routes := self._spare_walk():
                    return routes
                self._build()
            return self._search()
        except Tangled:
            self.setback = Setback.TANGLED
        except OutOfTime:
            self._query.stopped_by = Status.TIME_LIMIT
        except OverMemoryLimit:
            self._query.stopped_by = Status.MEMORY_LIMIT
        return []

    def _reduce(self) -> None:
        query = self._query
        self._kept_arcs = len(query.reduce(*self._flow))
        self._flow_bound = query.workspace.reduced_bound
        self._reduced_at = query.cutoff - self._flow_bound
        query.raise_bound(self._flow_bound)

    def _build(self) -> None:
        query = self._query
        if query.cutoff - self._flow_bound < _REDUCE_AT * self._reduced_at:
            self._reduce()
        query.raise_bound(self._sweep.build(*self._flow))
        self._room, self._spare_walks, self._least_value = FIRST_ROOM // 2, SPARE_WALKS, math.inf

    def _search(self) -> list[Indices]:
        """Double the room until the bounds meet, or a beam finds a walk below the cutoff."""
        query, exact = self._query, False
        while not query.finished and not exact:
            self._room = max(2 * self._room, 1)
            if self._patience.is_crowded(self._room, self._sweep.frontier, self._kept_arcs):
                self.setback = Setback.CROWDED
                break
            bound, exact = self._sweep.bound(query.cutoff, self._room)
            query.raise_bound(bound)
            if not query.finished and (routes := self._walk()):
                return routes
            if self._room > _ROOM_OF_A_ROUND:
                query.end_round("master")
        return []

    def _spare_walk(self) -> list[Indices]:
        self._spare_walks -= 1
        return self._walk() if self._spare_walks >= 0 and self._sweep.bar_detours(self._query.route) else []

    def _walk(self) -> list[Indices]:
        found = self._sweep.find_walk(self._query.cutoff, self._room // _BEAM_DIVISOR)
        if found is None:
            return []
        walk, value = found
        self._route, self._least_value = (
            self._query.workspace.path_within(walk),
            min(self._least_value, value),
        )
        return [self._route]
