"""Closes the gap: weights from the LP, a reduction, and a search from each end of the trip."""

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.methods.mip.highs import LinearModel
from robustsp.methods.scenarios.corridor import Corridor
from robustsp.methods.scenarios.front import Front
from robustsp.methods.scenarios.query import ScenarioQuery, worst_weights
from robustsp.methods.scenarios.relaxation import Relaxation, best_weightings
from robustsp.result import Status

_FIRST_WEIGHTINGS = 16
# The search with the higher bound gets up to so many spells for each of the other's.
_FAVOUR = 3
# While only the bound moves, the history gets an entry this often.
_ROUND_SECONDS = 0.25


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
        finished = query.finished
        if finished or query.regret < regret or query.seconds > query.history[-1].seconds + _ROUND_SECONDS:
            query.end_round("search")
