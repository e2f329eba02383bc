"""Closes the gap that is left where turn rules make a route or a rival drive an arc twice.

The masters let twins cost the same, but assume that an arc is driven once. Their bounds hold in any case.
"""

from collections.abc import Callable

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.benders.highs_masters import ClassicMaster
from robustsp.methods.benders.loop import close_gap
from robustsp.methods.benders.rivals import successive_rivals
from robustsp.methods.query import Query


def settle_repeats(query: Query, method: Callable[[Query], None]) -> None:
    """First with the repeated arcs certain, which is quick and mostly enough; then by the paper's master."""
    certain = np.empty(0, np.int32)
    while not query.finished and query.repeated - set(certain.tolist()):
        certain = query.trip.twins_of(np.array(sorted(query.repeated), np.int32))
        _solve_with_certain(query, certain, method)
    if not query.finished:
        choices = np.union1d(query.reduce(*successive_rivals(query).flow()), query.route)
        with ClassicMaster(query, choices) as master:
            close_gap(query, master)


def _solve_with_certain(query: Query, certain: Indices, method: Callable[[Query], None]) -> None:
    """These arcs cost what they do in the incumbent's worst case. Fewer scenarios can only lower a regret."""
    arcs, is_high = query.arcs, np.isin(certain, query.high_arcs(query.route, query.rival))
    trip = query.trip.with_certain_costs(certain, np.where(is_high, arcs.upper[certain], arcs.lower[certain]))
    weaker = Query(trip, query.limits, query.started, has_own_costs=True)
    try:
        if not weaker.finished:
            weaker.end_round("start")
            method(weaker)
    finally:
        query.raise_bound(weaker.proven_bound)
    query.trace(weaker.route, query.offer(weaker.route))
    query.repeated |= weaker.repeated
    query.stopped_by = weaker.stopped_by
    query.end_round("master")
