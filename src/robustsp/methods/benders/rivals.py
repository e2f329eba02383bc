"""Chooses the rivals that become the sweep's cuts: the first few, and the strongest among those that tie.

Any path is a valid cut. But scattered ones widen the master without recombining, while a few that
interweave along the middle of the tied routes can answer all of those routes.
"""

import math
from bisect import bisect

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.query import Query
from robustsp.methods.sweep._sweep import remoteness

# A further rival for each of these that the route's length in arcs reaches. Each narrows the corridor,
# which repays its search the better the longer the route is.
LENGTHS_FOR_MORE = 0, 16, 128, 256
# Rivals that nearly tie would come in one to a round, so more are taken, until they get dearer by this
# many times an arc's usual regret.
_ARCS_PER_TIED_RIVAL, _MOST_TIED_RIVALS, _DEARER = 3, 64, 3

_LEAST_TIED = 3
# Shorter routes have too few ties to repay the arrays of network size that are made here.
SHORTEST_TIED_ROUTE = 16
# Shares of an arc's usual regret: by which rivals may differ to be tied, or nearly tied, and what the most
# remote arc costs extra.
_TIED, _NEARLY_TIED, _TRIFLE = 1e-4, 0.25, 0.01
_BAND_GROWTH, _WIDEST_BAND = 4, 32
# A detour of this share of an arc's usual cost makes a route count for 1 / e.
_DETOUR = 0.25
_MOST_REMOTE = 100.0


def is_dense(query: Query) -> bool:
    """Whether nodes have more arcs than a grid's. Then the arcs between rivals crowd the master."""
    network = query.workspace.network
    return network.arc_count - network.spare > 4 * (network.node_count - network.spare)


def successive_rivals(query: Query) -> Mixture:
    """An even mix of rivals, each the best reply to an even mix of the incumbent and those before it."""
    rivals, length = [query.rival], len(query.route)
    for _ in range(bisect(LENGTHS_FOR_MORE, 0 if is_dense(query) else length)):
        rivals.append(_reply(query, rivals))
    if are_nearly_tied(query, rivals):
        lower = query.arcs.lower
        dearest = lower[query.rival].sum() + _DEARER * usual_regret(query)
        most = min(length // _ARCS_PER_TIED_RIVAL, _MOST_TIED_RIVALS)
        while len(rivals) < most and lower[rivals[-1]].sum() <= dearest:
            rivals.append(_reply(query, rivals))
    return Mixture.even(rivals)


def _reply(query: Query, rivals: list[Indices]) -> Indices:
    return query.workspace.best_rival(*Mixture.even([query.route, *rivals]).flow())[0]


def are_tied(query: Query, rivals: list[Indices]) -> bool:
    return _scatter(query, rivals) <= _TIED


def are_nearly_tied(query: Query, rivals: list[Indices]) -> bool:
    """Such rivals are too many for a quick proof, and differ too much for a band to stand for them."""
    return _TIED < _scatter(query, rivals) <= _NEARLY_TIED


def _scatter(query: Query, rivals: list[Indices]) -> float:
    """How far apart the lower costs of the cheaper half lie, in units of an arc's usual regret."""
    distinct = {rival.tobytes(): rival for rival in rivals}.values()
    if len(distinct) < _LEAST_TIED or len(query.route) < SHORTEST_TIED_ROUTE:
        return math.inf
    costs = sorted(float(query.arcs.lower.take(rival).sum()) for rival in distinct)
    cheaper = costs[: max(_LEAST_TIED, math.ceil(len(costs) / 2))]
    return (cheaper[-1] - cheaper[0]) / usual_regret(query)


def usual_regret(query: Query) -> float:
    return query.regret / len(query.route)


class CentralRivals:
    """Keeps a band of central paths, each of which avoids those before it."""

    def __init__(self, query: Query, rivals: Mixture) -> None:
        self._query = query
        kept = query.reduce(*rivals.flow())
        usual_cost = query.upper_cost / len(query.route)
        remote = np.full(len(query.arcs.lower), _MOST_REMOTE)
        remote[kept] = remoteness(query.workspace, _DETOUR * usual_cost).clip(0, _MOST_REMOTE)
        self._nudges = remote / _MOST_REMOTE * (_TRIFLE * usual_regret(query))
        self._costs = query.arcs.lower + self._nudges
        self._band: list[Indices] = []

    def first_cuts(self) -> Mixture:
        return Mixture.even(self._widen_band())

    def cuts(self, route: Indices, rival: Indices) -> list[Indices]:
        """The most central path that does as well against the route as its rival, and more of the band."""
        central = self._most_central(route)
        regret_against = self._query.workspace.regret_against
        excess = regret_against(route, rival) - regret_against(route, central)
        is_as_good = excess <= self._query.rounding / 2
        return [central if is_as_good else rival, *self._widen_band()]

    def _widen_band(self) -> list[Indices]:
        size = len(self._band)
        while len(self._band) < min(size + _BAND_GROWTH, _WIDEST_BAND):
            self._band.append(self._most_central(np.concatenate([np.empty(0, np.int32), *self._band])))
        return self._band[size:]

    def _most_central(self, at_upper: Indices) -> Indices:
        arcs = self._query.arcs
        self._costs[at_upper] = arcs.upper[at_upper] + self._nudges[at_upper]
        path = self._query.workspace.shortest_path(self._costs)[0]
        self._costs[at_upper] = arcs.lower[at_upper] + self._nudges[at_upper]
        return path
