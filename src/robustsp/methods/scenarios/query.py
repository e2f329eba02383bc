"""One query over scenarios in progress: the incumbent and the bound."""

import math
import sys
from collections.abc import Callable

import numpy as np

from robustsp._core import Workspace
from robustsp._support.arrays import Floats, Indices
from robustsp.graph import parts_of
from robustsp.methods.query import RELATIVE_TOLERANCE, Limits, Query
from robustsp.methods.scenarios.observed import Observed
from robustsp.result import Round

# What rounding may cost at each arc, as a share of the route's cost; weighing counts as some arcs more.
_ROUNDING_PER_ARC = 4 * sys.float_info.epsilon
_ARCS_FOR_WEIGHING = 16
# Rounding below this share of the regret is not shown in the lower bound.
_NEGLIGIBLE = 1e-10


def worst_count(worst: float, scenarios: int) -> float:
    return max(1.0, worst * scenarios)


def worst_weights(values: Floats, count: float) -> Floats:
    """The weighting that gives the mean of the `count` greatest values; a fraction weights the last."""
    weights = np.empty(len(values))
    weights[np.argsort(-values, kind="stable")] = np.clip(count - np.arange(len(values)), 0, 1) / count
    return weights


def worst_mean(values: Floats, count: float) -> float:
    whole, falling = int(count), np.sort(values)[::-1]
    part = (count - whole) * falling[whole] if count > whole else 0.0
    return float((falling[:whole].sum() + part) / count)


class ScenarioQuery(Query):
    """Here a route's regret is the mean of its `count` greatest. Starts from the mean route."""

    def __init__(
        self,
        observed: Observed,
        count: float,
        workspace: Workspace,
        ends: tuple[int, int],
        limits: Limits,
        started: float,
        on_round: Callable[[Round], None] | None = None,
    ) -> None:
        self.observed, self.count, self.workspace, self.limits = observed, count, workspace, limits
        self.arcs = parts_of(observed.graph).network.arcs
        self.source, self.target = ends
        self.history, self.stopped_by = [], None
        self._started, self._on_round = started, on_round
        self._bound, self._cutoff, self.regret = 0.0, math.inf, math.inf
        self.least = observed.least_costs(workspace)
        self.consider(workspace.shortest_path(observed.mean)[0])
        self.raise_bound(float(self.regrets(self.route).mean()))
        workspace.stop_after(self.seconds_left)

    def regrets(self, path: Indices) -> Floats:
        return np.maximum(self.observed.path_costs(path) - self.least, 0)

    def consider(self, route: Indices) -> None:
        """Keep a simple path if it is the best so far."""
        regrets = self.regrets(route)
        regret = worst_mean(regrets, self.count)
        if regret < self.regret:
            step = _ROUNDING_PER_ARC * worst_mean(regrets + self.least, self.count)
            aim = regret * (1 - self.limits.gap)
            cutoff = min(self._cutoff, aim - step * (len(route) + _ARCS_FOR_WEIGHING))
            # One statement without a call, so that Ctrl-C cannot leave it half done.
            self.route, self.regret, self._cutoff, self._rounding, self.rounding_per_arc = (
                route,
                regret,
                cutoff,
                aim - cutoff,
                step,
            )

    @property
    def cutoff(self) -> float:
        return self._cutoff

    @property
    def lower_bound(self) -> float:
        if self._rounding > _NEGLIGIBLE * self.regret:
            return max(self._bound - self._rounding, 0.0)
        return self.regret if self.regret - self._bound <= 2 * self._rounding else self._bound

    @property
    def tolerance(self) -> float:
        return RELATIVE_TOLERANCE * self.regret + 2 * self._rounding
