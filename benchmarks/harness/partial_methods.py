"""Benders decomposition with only its first one or two accelerations, from the package's parts."""

from functools import partial

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.benders.highs_masters import ClassicMaster
from robustsp.methods.benders.loop import close_gap, relax
from robustsp.methods.benders.strategy import RELAXATION_ROUNDS
from robustsp.methods.mip.formulation import RouteModel, usable_arcs
from robustsp.methods.query import Query


class _WarmMaster(ClassicMaster):
    """Like `benders`, it starts from the incumbent and returns every route that it finds."""

    def solve(self) -> list[Indices]:
        self.suggest_incumbent()
        return RouteModel.solve(self)


def _solve(query: Query, *, reduce: bool) -> None:
    rivals = relax(query, RELAXATION_ROUNDS)
    if query.finished:
        return
    choices = np.union1d(query.reduce(*rivals.flow()), query.route) if reduce else usable_arcs(query.arcs)
    with _WarmMaster(query, choices) as master:
        for rival in rivals.paths:
            master.add_cut(rival)
        close_gap(query, master)


PARTIAL_METHODS = {"relaxed": partial(_solve, reduce=False), "reduced": partial(_solve, reduce=True)}
