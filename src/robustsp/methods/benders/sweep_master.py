"""The recombining master, solved by the compiled sweep."""

import math
from dataclasses import dataclass

from robustsp._clock import OutOfTime
from robustsp._support.arrays import Indices
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.benders.ties import CentralRivals, are_nearly_tied, are_tied
from robustsp.methods.query import Query
from robustsp.methods.sweep._allowance import OverMemoryLimit, Tangled
from robustsp.methods.sweep._sweep import Sweep
from robustsp.result import Status

FIRST_BEAM = 8
_BEAM_GROWTH = 8
# Wider beams than this rarely find a better route, so they go for the bound alone.
WIDEST_HEURISTIC_BEAM = 4096
# A good flow pays only where labels crowd. While the first beam finds routes, a rough one will do.
_GAME_ITERATIONS, _ROUGH_GAME_ITERATIONS = 30, 5
# Reduce again once the gap has shrunk to this share of what it was at the last reduction.
_REDUCE_AT = 0.7


@dataclass(frozen=True)
class Patience:
    """When the master gives up. By default it never does."""

    moves_per_road: float = math.inf
    passes_among_near_ties: float = math.inf


class SweepMaster:
    def __init__(self, query: Query, rivals: Mixture, patience: Patience) -> None:
        self._first_rivals, self._trial_passes = rivals, patience.passes_among_near_ties
        self.gave_up = False
        self._query, self._route = query, query.route
        self._central = CentralRivals(query, rivals) if are_tied(query, rivals) else None
        if self._central:
            rivals = self._central.first_cuts()
        self._sweep = Sweep(query.workspace, query.upper_cost, query.limits.memory, patience.moves_per_road)
        for rival in rivals.paths:
            self._sweep.add_rival(rival)
        self._flow = self._reduced_by = rivals.flow()
        self._flow_bound, self._reduced_at = query.lower_bound, math.inf
        self._iterations = _GAME_ITERATIONS

    def add_cut(self, rival: Indices) -> bool:
        for cut in self._central.cuts(self._route, rival) if self._central else [rival]:
            self._sweep.add_rival(cut)
        # Even with an old rival the master has changed: it will look back along the new route.
        return True

    def solve(self) -> list[Indices]:
        try:
            self._build()
            return self._search()
        except Tangled:
            self.gave_up = True
        except OutOfTime:
            self._query.stopped_by = Status.TIME_LIMIT
        except OverMemoryLimit:
            self._query.stopped_by = Status.MEMORY_LIMIT
        return []

    def _build(self) -> None:
        query = self._query
        if query.cutoff - self._flow_bound < _REDUCE_AT * self._reduced_at:
            self._reduced_by, self._reduced_at = self._flow, query.cutoff - self._flow_bound
            query.reduce(*self._flow)
        bound = self._sweep.build(*self._reduced_by, self._iterations)
        query.raise_bound(bound)
        if self._flow_bound < bound < math.inf:
            self._flow, self._flow_bound = self._sweep.flow(), bound

    def _search(self) -> list[Indices]:
        """Widen the beam until it finds a route below the cutoff, or has room for every label."""
        query, beam = self._query, FIRST_BEAM
        while not query.finished:
            if self._trial_passes == 0 and are_nearly_tied(query, self._first_rivals):
                self.gave_up = True
                break
            self._trial_passes -= 1
            bound, walk, complete = self._sweep.search(query.cutoff, beam, beam > WIDEST_HEURISTIC_BEAM)
            query.raise_bound(bound)
            if walk is not None:
                self._iterations = _ROUGH_GAME_ITERATIONS if beam == FIRST_BEAM else _GAME_ITERATIONS
                self._route = query.workspace.path_within(walk)
                return [self._route]
            if complete:
                break
            if beam >= WIDEST_HEURISTIC_BEAM:
                query.end_round("master")
            beam *= _BEAM_GROWTH
        return []
