"""One query in progress, on dense indices: what every method reads and improves."""

import sys
from collections.abc import Callable
from functools import cached_property

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.errors import SolverError
from robustsp.methods.progress import RELATIVE_TOLERANCE, Limits, Progress
from robustsp.network.pricing import price
from robustsp.network.trip import Trip
from robustsp.result import Round

# Besides its share of the regret, "optimal" allows this share of the route's upper cost.
ROUNDING_TOLERANCE = 1e-9
# The searches aim closer: they allow one rounding error for each arc of the route, and this many more.
_SPARE_ARCS = 4


def tolerance(regret: float, upper_cost: float) -> float:
    return RELATIVE_TOLERANCE * regret + ROUNDING_TOLERANCE * upper_cost


class Query(Progress):
    """The incumbent route, which is legal, and its rival. Starts from the midpoint route of a begun trip.

    Its regret is summed over the user's arcs, so that it is rounded as in `evaluate`, unless the trip
    `has_own_costs`. `repeated` collects the arcs that a priced route or its rival drove more than once.
    """

    def __init__(
        self,
        trip: Trip,
        limits: Limits,
        started: float,
        on_round: Callable[[Round], None] | None = None,
        *,
        has_own_costs: bool = False,
        is_traced: bool = False,
    ) -> None:
        super().__init__(limits, started, on_round)
        self.trip, self.arcs, self.workspace = trip, trip.arcs, trip.workspace
        self.source, self.target = trip.ends
        self._has_own_costs, self._is_traced = has_own_costs, is_traced
        self.repeated: set[int] = set()
        route = self.workspace.midpoint_route()
        self._adopt(route, *self._price(route))
        self.trace(self.route, self.rival)
        self.workspace.stop_after(self.seconds_left)

    def trace(self, route: Indices, rival: Indices) -> None:
        """Name the paths of the round under way, if the user asked for them."""
        if self._is_traced:
            steps = self.trip.steps
            self._traced = {
                "route": steps.user_arcs(steps.of(route)).tolist(),
                "rival": steps.user_arcs(steps.of(rival)).tolist(),
            }

    def _price(self, route: Indices) -> tuple[float, Indices]:
        regret, rival = price(self.trip, route)
        self.repeated.update(self.workspace.repeated(route), self.workspace.repeated(rival))
        return regret, rival

    def _adopt(self, route: Indices, regret: float, rival: Indices) -> None:
        steps = self.trip.steps.of(route)
        if not self._has_own_costs:
            regret = self.trip.steps.regret_against(steps, self.trip.steps.of(rival))
        upper_cost = float(self.arcs.upper.take(route).sum())
        rounding = sys.float_info.epsilon * (len(steps) + _SPARE_ARCS) * upper_cost
        incumbent = route, regret, rival, upper_cost, rounding, self._cutoff_for(regret, rounding)
        # One statement without a call, so that Ctrl-C cannot leave it half done.
        self.route, self.regret, self.rival, self.upper_cost, self.rounding, self.cutoff = incumbent

    def offer(self, route: Indices) -> Indices:
        """Price a simple path, keep it if it is the best so far, and return its rival."""
        regret, rival = self._price(route)
        if regret >= self.regret - self.rounding:
            return rival
        if self.trip.steps.are_legal(self.trip.steps.of(route)):
            self._adopt(route, regret, rival)
            self._check(self._bound)
        elif not np.array_equal(
            legal := self.trip.straightened(route, self.arcs.lower, self.arcs.upper), route
        ):
            self.offer(legal)
        return rival

    def high_arcs(self, route: Indices, rival: Indices) -> Indices:
        """Those at their upper costs in the route's worst case against this rival, with all their twins.

        They are the route's arcs, but for any that the rival takes more often.
        """
        rings = (self.trip.twins_of(arc) for arc in route[self.arcs.twin[route] != route, None])
        high = [ring for ring in rings if np.isin(ring, route).sum() >= np.isin(ring, rival).sum()]
        return np.concatenate([route[self.arcs.twin[route] == route], *high])

    def raise_solver_bound(self, bound: float) -> None:
        """Take a bound from HiGHS, on a model that admits the incumbent."""
        self._check(bound)
        self.raise_bound(bound)

    def reduce(self, arcs: Indices, shares: Floats) -> Indices:
        """Confine routes to the arcs on which one can beat the cutoff against this flow of rivals."""
        # No rival costs more than the incumbent's upper cost, so a dearer route has too much regret.
        return self.workspace.reduce(arcs, shares, self.cutoff, self.upper_cost + self.regret)

    def _check(self, bound: float) -> None:
        if not bound <= self.regret + self.tolerance:
            raise SolverError(f"a lower bound of {bound} is impossible: a route has regret {self.regret}")

    @cached_property
    def _has_whole_regrets(self) -> bool:
        steps = self.trip.steps
        costs = steps.topology.lower, steps.topology.upper
        return not steps.stretches and all(np.array_equal(each, np.floor(each)) for each in costs)

    @property
    def tolerance(self) -> float:
        return tolerance(self.regret, self.upper_cost)
