"""Closes the gap: weights from the LP, a reduction, and a search that asks the LP where it is stuck."""

from operator import itemgetter

import numpy as np

from robustsp._support.arrays import Floats
from robustsp.methods.mip.highs import LinearModel
from robustsp.methods.scenarios._prefixes import PrefixSearch
from robustsp.methods.scenarios.corridor import Corridor
from robustsp.methods.scenarios.query import ScenarioQuery, worst_weights
from robustsp.methods.scenarios.relaxation import Relaxation
from robustsp.result import Status

# The search's work between two visits to the LP, in the clock's units. It grows, as visits help less.
_FIRST_SPELL, _SPELL_GROWTH, _LONGEST_SPELL = 4e6, 1.03, 2e8
# Of the weightings that one visit tries, so many of the best are used.
_WEIGHTINGS_AT_FIRST, _WEIGHTINGS_LATER = 16, 3
# While only the bound moves, the history gets an entry this often.
_ROUND_SECONDS = 0.25


def close_gap(query: ScenarioQuery) -> None:
    with LinearModel() as model:
        relaxation, corridor = Relaxation(query, model), Corridor.by_mean(query)
        weightings = _relax(query, relaxation, corridor)
        if not query.finished:
            corridor = corridor.narrowed(weightings)
        if not query.finished:
            _search(query, relaxation, corridor, weightings)


def _relax(query: ScenarioQuery, relaxation: Relaxation, corridor: Corridor) -> list[Floats]:
    """Bound all routes, and return the best weightings."""
    tried = []
    first = worst_weights(query.regrets(query.route), query.count)
    for bound, weights in relaxation.bounds(corridor, np.empty(0, np.int32), first):
        query.raise_bound(bound)
        query.end_round("relaxation")
        tried.append((bound, weights))
    return _best(tried, _WEIGHTINGS_AT_FIRST)


def _search(
    query: ScenarioQuery, relaxation: Relaxation, corridor: Corridor, weightings: list[Floats]
) -> None:
    search = PrefixSearch(
        corridor.network,
        corridor.source,
        corridor.target,
        corridor.costs,
        query.least,
        query.count,
        query.workspace,
        query.limits.memory,
    )
    spell, first, finished = _FIRST_SPELL, weightings[0], search.full
    while not finished:
        for weights in weightings:
            search.add_weighting(weights, corridor.onward(weights, corridor.weighted(weights)))
        weightings, regret = [], query.regret
        route = search.advance(query.cutoff, query.rounding_per_arc, int(spell))
        if route is not None:
            query.consider(corridor.arcs[route])
        query.raise_bound(search.bound)
        if route is None and not (search.full or query.finished):
            tried = list(relaxation.bounds(corridor, search.next_prefix(), first))
            weightings, spell = _best(tried, _WEIGHTINGS_LATER), min(spell * _SPELL_GROWTH, _LONGEST_SPELL)
        finished = search.full or query.finished
        if finished or query.regret < regret or query.seconds > query.history[-1].seconds + _ROUND_SECONDS:
            query.end_round("search")
    if search.full:
        query.stopped_by = Status.MEMORY_LIMIT


def _best(tried: list[tuple[float, Floats]], count: int) -> list[Floats]:
    return [weights for _, weights in sorted(tried, key=itemgetter(0), reverse=True)[:count]]
