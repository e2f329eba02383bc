"""The recombining master, solved by HiGHS: every path through the rivals' arcs is a cut."""

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.mip.formulation import DistanceModel
from robustsp.methods.query import Query


class HighsMaster(DistanceModel):
    def __init__(self, query: Query, rivals: Mixture) -> None:
        self._flow, self._reduced_at = rivals.flow(), query.cutoff
        super().__init__(query, self._survivors(query))
        self.add_rival_arcs(np.concatenate(rivals.paths))

    def _survivors(self, query: Query) -> Indices:
        # With the incumbent in it, the model is never infeasible and its bound can be checked.
        return np.union1d(query.reduce(*self._flow), query.route)

    def solve(self) -> list[Indices]:
        if self.query.cutoff < self._reduced_at:
            self._reduced_at = self.query.cutoff
            dropped = np.setdiff1d(self.choices, self._survivors(self.query))
            self.model.fix_at_zero(self.columns_of(dropped)[1])
        self.suggest_incumbent()
        return super().solve()

    def add_cut(self, rival: Indices) -> bool:
        return self.add_rival_arcs(rival)
