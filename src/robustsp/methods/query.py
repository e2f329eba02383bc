"""One query in progress, on dense indices: what every method reads and improves."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from robustsp._core import Workspace
from robustsp._support.arrays import Floats, Indices
from robustsp.errors import SolverError
from robustsp.parts.network import Arcs
from robustsp.result import Round, Status

# "optimal" allows this share of the regret, plus this share of the route's upper cost.
RELATIVE_TOLERANCE = 1e-6
ROUNDING_TOLERANCE = 1e-9
# The searches aim closer: they give up only this share of the upper cost, to end in spite of ties.
ROUNDING_AIM = 1e-12


def tolerance(regret: float, upper_cost: float) -> float:
    return RELATIVE_TOLERANCE * regret + ROUNDING_TOLERANCE * upper_cost


@dataclass(frozen=True)
class Limits:
    seconds: float
    gap: float
    memory: int


class Query:
    """The incumbent route, the proven bound and the limits. Starts from the midpoint route."""

    def __init__(
        self,
        arcs: Arcs,
        workspace: Workspace,
        ends: tuple[int, int],
        limits: Limits,
        started: float,
        on_round: Callable[[Round], None] | None = None,
    ) -> None:
        self.arcs, self.workspace, self.limits = arcs, workspace, limits
        self.source, self.target = ends
        self.history: list[Round] = []
        self.stopped_by: Status | None = None
        self._started, self._on_round = started, on_round
        self._bound = 0.0
        route = workspace.midpoint_route()
        self._adopt(route, *workspace.price(route))
        workspace.stop_after(self.seconds_left)

    def _adopt(self, route: Indices, regret: float, rival: Indices) -> None:
        upper_cost = float(self.arcs.upper[route].sum())
        # One statement without a call, so that Ctrl-C cannot leave it half done.
        self.route, self.regret, self.rival, self.upper_cost = route, regret, rival, upper_cost

    def offer(self, route: Indices) -> Indices:
        """Price a simple path, keep it if it is the best so far, and return its rival."""
        regret, rival = self.workspace.price(route)
        if regret < self.regret - ROUNDING_AIM * self.upper_cost:
            self._adopt(route, regret, rival)
            self._check(self._bound)
        return rival

    def raise_bound(self, bound: float) -> None:
        """Take a bound that holds for every route whose regret is below the cutoff."""
        self._bound = max(self._bound, min(bound, self.cutoff))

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

    @property
    def cutoff(self) -> float:
        """Only routes with less regret than this are still of interest. It never rises."""
        return self.regret * (1 - self.limits.gap) - ROUNDING_AIM * self.upper_cost

    @property
    def lower_bound(self) -> float:
        rounded_off = self.regret - self._bound <= 2 * ROUNDING_AIM * self.upper_cost
        return self.regret if rounded_off else self._bound

    @property
    def tolerance(self) -> float:
        return tolerance(self.regret, self.upper_cost)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self.limits.seconds - self.seconds

    @property
    def closed(self) -> bool:
        """Whether the bounds have met, as nearly as was asked."""
        return self._bound >= min(self.cutoff, self.regret * (1 - RELATIVE_TOLERANCE))

    @property
    def finished(self) -> bool:
        return self.closed or self.stopped_by is not None or self.seconds_left <= 0

    @property
    def status(self) -> Status:
        if self.regret - self._bound <= self.tolerance:
            return Status.OPTIMAL
        if self.closed:
            return Status.GAP
        # With no limit to blame, the arithmetic could not close the gap.
        return self.stopped_by or (Status.TIME_LIMIT if self.seconds_left <= 0 else Status.GAP)

    def end_round(self, phase: str) -> None:
        ended = Round(phase=phase, lower_bound=self.lower_bound, regret=self.regret, seconds=self.seconds)
        self.history.append(ended)
        if self._on_round:
            self._on_round(ended)
