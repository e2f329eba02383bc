"""The LP relaxation, as a game in which one side weights the scenarios and the other picks a route."""

import math
from collections.abc import Iterable, Iterator
from operator import itemgetter

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.methods.mip.highs import LinearModel
from robustsp.methods.scenarios.corridor import Corridor
from robustsp.methods.scenarios.query import ScenarioQuery, worst_mean, worst_weights

# The weights are good enough once their bound is within this share of the regret of the game's value.
_CLOSE_ENOUGH = 1e-2
_MOST_REPLIES = 60


class Relaxation:
    """Maximise z, with a column for each scenario's weight and a row `z <= weighted regret` for each route.

    Column 0 is z. The weights are scaled to lie from 0 to 1, and row 0 makes them sum to the count.
    """

    def __init__(self, query: ScenarioQuery, model: LinearModel) -> None:
        self._query, self._model = query, model
        size = len(query.least)
        self._columns = np.arange(size + 1, dtype=np.int32)
        model.add_columns(-np.ones(1), -math.inf, math.inf)
        model.add_columns(np.zeros(size), 0, 1)
        model.add_row(query.count, query.count, self._columns[1:], np.ones(size))

    def bounds(self, corridor: Corridor, prefix: Indices, weights: Floats) -> Iterator[tuple[float, Floats]]:
        """Yield bounds on the corridor's routes that begin with `prefix`, each with its weighting.

        It starts from `weights`, and offers the routes that it meets to the query.
        """
        query, unit = self._query, self._query.regret
        start = int(corridor.head[prefix[-1]]) if len(prefix) else corridor.source
        if not corridor.workspace.begin(start, corridor.target):
            yield math.inf, weights
            return
        self._model.keep_rows(1)
        best, value = -math.inf, math.inf
        for _ in range(_MOST_REPLIES):
            rest = corridor.workspace.shortest_path(corridor.weighted(weights))[0]
            walk = corridor.kernel_path(np.concatenate([prefix, rest]))
            regrets = query.regrets(walk)
            if worst_mean(regrets, query.count) < query.cutoff:
                query.consider(query.workspace.path_within(walk))
            bound = float(weights @ regrets)
            yield bound, weights
            best = max(best, bound)
            if best >= query.cutoff or query.finished:
                return
            if best >= value - _CLOSE_ENOUGH * unit and value < query.cutoff:
                return
            # HiGHS refuses huge entries. Clipping only changes which weights it suggests.
            entries = np.minimum(regrets, 1e6 * unit) / unit
            self._model.add_row(-math.inf, 0.0, self._columns, np.concatenate([[1.0], -entries]))
            solution = self._model.solve()
            if solution is None:
                return
            previous, value = weights, solution[0][0] / query.count * unit
            weights = admissible(solution[0][1:] / query.count, query.count)
            if np.array_equal(weights, previous):
                return


def best_weightings(tried: Iterable[tuple[float, Floats]], count: int) -> list[Floats]:
    return [weights for _, weights in sorted(tried, key=itemgetter(0), reverse=True)[:count]]


def admissible(weights: Floats, count: float) -> Floats:
    """Weights near these that lie from 0 to 1 / count and sum to 1, so that nothing rests on HiGHS."""
    weights = np.clip(weights, 0, 1 / count)
    total = float(weights.sum())
    if total >= 1:
        return weights / total
    room = np.maximum(worst_weights(weights, count) - weights, 0)
    filled: Floats = weights + room * min((1 - total) / room.sum(), 1) if room.any() else weights
    return filled
