"""Closes the gap: weights from the LP, a reduction, and a search from each end of the trip."""

from functools import cached_property

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.methods.mip.highs import LinearModel
from robustsp.methods.scenarios._prefixes import PrefixSearch
from robustsp.methods.scenarios.corridor import Corridor
from robustsp.methods.scenarios.query import ScenarioQuery, worst_weights
from robustsp.methods.scenarios.relaxation import Relaxation, best_weightings
from robustsp.result import Status

_FIRST_WEIGHTINGS = 16
# The search with the higher bound gets up to so many spells for each of the other's.
_FAVOUR = 3

# A spell's work, in the clock's units. It grows, as visits to the LP help less and less.
_FIRST_SPELL, _SPELL_GROWTH, _LONGEST_SPELL = 4e6, 1.03, 2e8
_WEIGHTINGS_PER_VISIT = 4


def close_gap(query: ScenarioQuery) -> None:
    with LinearModel() as model:
        relaxation, corridor = Relaxation(query, model), Corridor.by_mean(query)
        weightings = _relax(query, relaxation, corridor)
        if not query.finished:
            _search(query, relaxation, corridor.survivors(weightings), weightings)


def _relax(query: ScenarioQuery, relaxation: Relaxation, corridor: Corridor) -> list[Floats]:
    """Bound all routes, and return the best weightings."""
    tried = []
    first = worst_weights(query.regrets(query.route), query.count)
    for bound, weights in relaxation.bounds(corridor, np.empty(0, np.int32), first):
        query.raise_bound(bound)
        query.end_round("relaxation")
        tried.append((bound, weights))
    return best_weightings(tried, _FIRST_WEIGHTINGS)


def _search(query: ScenarioQuery, relaxation: Relaxation, arcs: Indices, weightings: list[Floats]) -> None:
    """Either search alone would do, but one is often many times quicker, and nothing tells which."""
    fronts = [Front(query, relaxation, arcs, weightings, mirrored) for mirrored in (False, True)]
    finished = False
    while not finished:
        regret, lead = query.regret, max(front.bound for front in fronts)
        front = min(fronts, key=lambda each: each.spells * (1 if each.bound == lead else _FAVOUR))
        front.advance()
        if front.full:
            fronts.remove(front)
        if not fronts:
            query.stopped_by = Status.MEMORY_LIMIT
        finished = query.end_spell(regret)


class Front:
    """The search from one end of the trip, in spells. Between them it asks the LP for better weightings.

    It costs nothing until its first spell. It may use half of the memory limit.
    """

    def __init__(
        self,
        query: ScenarioQuery,
        relaxation: Relaxation,
        arcs: Indices,
        weightings: list[Floats],
        mirrored: bool,
    ) -> None:
        self._query, self._relaxation, self._arcs, self._mirrored = query, relaxation, arcs, mirrored
        self._first_weightings, self._work = weightings, _FIRST_SPELL
        self.spells, self.bound, self.full = 0, 0.0, False

    @cached_property
    def _corridor(self) -> Corridor:
        return Corridor(self._query, self._arcs, self._mirrored)

    @cached_property
    def _search(self) -> PrefixSearch:
        query, corridor = self._query, self._corridor
        trip = corridor.network, corridor.source, corridor.target
        return PrefixSearch(
            *trip, corridor.costs, query.least, query.count, query.workspace, query.limits.memory // 2
        )

    def advance(self) -> None:
        query, corridor, search = self._query, self._corridor, self._search
        if not search.full:
            for weights in self._new_weightings():
                if query.finished:
                    return
                search.add_weighting(weights, corridor.onward(weights, corridor.weighted(weights)))
        while (route := search.advance(query.cutoff, query.rounding_per_arc, int(self._work))) is not None:
            query.consider(corridor.kernel_path(route))
        self.spells, self.bound, self.full = self.spells + 1, search.bound, search.full
        self._work = min(self._work * _SPELL_GROWTH, _LONGEST_SPELL)
        query.raise_bound(self.bound)

    def _new_weightings(self) -> list[Floats]:
        """At first those for all routes, and later those for the prefix that holds the bound down."""
        if not self.spells:
            return self._first_weightings
        tried = self._relaxation.bounds(self._corridor, self._search.next_prefix(), self._first_weightings[0])
        return best_weightings(tried, _WEIGHTINGS_PER_VISIT)
