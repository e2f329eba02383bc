"""Benders decomposition with only its first one or two accelerations, from the package's parts."""

import math
from functools import partial

import numpy as np

from robustsp.arrays import Indices
from robustsp.benders.loop import close_gap, relax
from robustsp.formulation import RouteModel, usable_arcs
from robustsp.query import Query

_RELAXATION_ROUNDS = 60  # as in `benders`


class _RowMaster(RouteModel):
    """The paper's master, with one row (16) for each rival, on any set of arcs for the route."""

    def __init__(self, query: Query, choices: Indices) -> None:
        super().__init__(query, choices, minimise_upper_cost=False)
        self.model.add_columns(np.ones(1), 0, math.inf)
        self._cuts: set[bytes] = set()

    def solve(self) -> list[Indices]:
        self.suggest_incumbent()
        return super().solve()

    def add_cut(self, rival: Indices) -> bool:
        if rival.tobytes() in self._cuts:
            return False
        self._cuts.add(rival.tobytes())
        lower, (shared, columns) = self.lower(rival), self.columns_of(rival)
        values = np.append(-self.upper(self.choices), 1.0)
        values[columns] = -lower[shared]
        self.model.add_row(-lower.sum(), math.inf, np.arange(len(values), dtype=np.int32), values)
        return True


def _solve(query: Query, *, reduce: bool) -> None:
    rivals = relax(query, rounds=_RELAXATION_ROUNDS)
    if query.finished:
        return
    if reduce:
        choices = np.union1d(query.workspace.reduce(*rivals.flow(), query.cutoff), query.route)
    else:
        choices = usable_arcs(query)
    with _RowMaster(query, choices) as master:
        for rival in rivals.paths:
            master.add_cut(rival)
        close_gap(query, master)


PARTIAL_METHODS = {"relaxed": partial(_solve, reduce=False), "reduced": partial(_solve, reduce=True)}
