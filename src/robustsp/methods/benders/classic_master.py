"""The master of the paper's section 4.2: one row (16) for each rival."""

import math

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.mip.formulation import RouteModel
from robustsp.methods.query import Query


class ClassicMaster(RouteModel):
    def __init__(self, query: Query, choices: Indices) -> None:
        super().__init__(query, choices, minimise_upper_cost=False)
        # The paper's z is free, which leaves its first master unbounded.
        self.model.add_columns(np.ones(1), 0, math.inf)
        self._cuts: set[bytes] = set()
        self.add_cut(query.rival)

    def solve(self) -> list[Indices]:
        return super().solve()[:1]

    def add_cut(self, rival: Indices) -> bool:
        if rival.tobytes() in self._cuts:
            return False
        self._cuts.add(rival.tobytes())
        lower, (shared, columns) = self.costs.lower(rival), self.columns_of(rival)
        values = np.append(-self.costs.upper(self.choices), 1.0)
        values[columns] = -lower[shared]
        self.model.add_row(-lower.sum(), math.inf, np.arange(len(values), dtype=np.int32), values)
        return True
