"""The two masters that HiGHS solves."""

import math

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.mip.formulation import DistanceModel, RouteModel
from robustsp.methods.query import Query


class ClassicMaster(RouteModel):
    """The master of the paper's section 4.2: one row (16) for each rival."""

    def __init__(self, query: Query, choices: Indices) -> None:
        super().__init__(query, choices, minimise_upper_cost=False)
        self.model.skip_feasibility_jump()
        # The paper's z is free, which leaves its first master unbounded.
        self.model.add_columns(np.ones(1), 0, math.inf)
        self._cuts: set[tuple[bytes, bytes]] = set()
        self._route = query.route
        self.add_cut(query.rival)

    def solve(self) -> list[Indices]:
        routes = super().solve()[:1]
        self._route = routes[0] if routes else self._route
        return routes

    def add_cut(self, rival: Indices) -> bool:
        """The row is the regret in the scenario with the rival's arcs low and all others high.

        But an arc stays high if the last route took it more often than the rival, by its twins.
        """
        query, trip = self.query, self.query.trip
        repeated = np.array(query.workspace.repeated(self._route), np.int32)
        high = np.intersect1d(trip.twins_of(repeated), query.high_arcs(self._route, rival))
        if (key := (rival.tobytes(), high.tobytes())) in self._cuts:
            return False
        self._cuts.add(key)
        low = np.setdiff1d(trip.twins_of(rival), high)
        shared, columns = self.columns_of(low)
        values = np.append(-self.costs.upper(self.choices), 1.0)
        values[columns] = -self.costs.lower(low)[shared]
        cost = np.where(np.isin(rival, high), self.costs.upper(rival), self.costs.lower(rival)).sum()
        self.model.add_row(-cost, math.inf, np.arange(len(values), dtype=np.int32), values)
        return True


class HighsMaster(DistanceModel):
    """The recombining master: every path through the rivals' arcs is a cut."""

    def __init__(self, query: Query, rivals: Mixture) -> None:
        self._flow, self._reduced_at = rivals.flow(), query.cutoff
        super().__init__(query, self._survivors(query))
        self.model.skip_feasibility_jump()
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
