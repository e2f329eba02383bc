"""The paper's constraints, as rows of a live HiGHS model."""

import math
from typing import Self

import numpy as np

from robustsp.arrays import Floats, Indices
from robustsp.highs import IntegerModel
from robustsp.query import Query

# The query's tolerance in HiGHS's units: far above its own tolerances, and no cost passes 3e6.
_SCALED_TOLERANCE = 1e-3
# The routes that HiGHS hands in at the time limit get this long to be priced.
_PRICING_SECONDS = 0.3


def cost_unit(query: Query) -> float:
    """The cost that HiGHS sees as 1, which makes its answers independent of the user's unit."""
    return query.tolerance / _SCALED_TOLERANCE


def usable_arcs(query: Query) -> Indices:
    """All arcs but closed ones and loops."""
    arcs = query.arcs
    return np.flatnonzero((arcs.lower < np.inf) & (arcs.tail != arcs.head)).astype(np.int32)


class RouteModel:
    """A binary y for each arc that the route may take, under flow conservation: (3) to (5) and (7)."""

    def __init__(self, query: Query, choices: Indices, *, minimise_upper_cost: bool) -> None:
        self.query = query
        self.choices = choices  # sorted; the position of an arc is its column
        self.unit = cost_unit(query)
        # No rival takes an arc this dear and no good route does, so its true cost does not matter.
        self._cap = 3 * query.upper_cost
        # Half the gap: the incumbent's value in the model may lie below its regret.
        self.model = IntegerModel(absolute_gap=_SCALED_TOLERANCE * 1e-3, relative_gap=query.limits.gap / 2)
        self.model.add_binaries(self.upper(choices) * minimise_upper_cost)

        ends = [query.arcs.tail[choices], query.arcs.head[choices], np.array([query.source, query.target])]
        nodes, rows = np.unique(np.concatenate(ends), return_inverse=True)
        supply = np.zeros(len(nodes))
        supply[rows[-2:]] = 1, -1
        columns = np.arange(len(choices))
        tails, heads = rows[:-2].reshape(2, -1)
        self.model.add_rows(supply, supply, (tails, columns, 1), (heads, columns, -1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.model.__exit__()

    def lower(self, arcs: Indices) -> Floats:
        return np.minimum(self.query.arcs.lower[arcs], self._cap) / self.unit

    def upper(self, arcs: Indices) -> Floats:
        return np.minimum(self.query.arcs.upper[arcs], self._cap) / self.unit

    def columns_of(self, arcs: Indices) -> tuple[Indices, Indices]:
        """The positions of those arcs that the route may take, and their columns."""
        columns = np.minimum(np.searchsorted(self.choices, arcs), len(self.choices) - 1)
        positions = np.flatnonzero(self.choices[columns] == arcs)
        return positions.astype(np.int32), columns[positions].astype(np.int32)

    def suggest_incumbent(self) -> None:
        taken = np.isin(self.choices, self.query.route).astype(np.float64)
        self.model.suggest(np.arange(len(taken), dtype=np.int32), taken)

    def solve(self) -> list[Indices]:
        """Raise the query's bound, and return the routes found on the way, best first."""
        outcome = self.model.solve(self.query.seconds_left)
        self.query.raise_solver_bound(outcome.bound * self.unit)
        self.query.workspace.stop_after(max(self.query.seconds_left, _PRICING_SECONDS))
        # Flow conservation admits cycles, so a solution is only a set of arcs that holds a route.
        taken = (
            self.choices[solution[: len(self.choices)] > 0.5] for solution in reversed(outcome.solutions)
        )
        return [self.query.workspace.path_within(arcs) for arcs in taken]


class DistanceModel(RouteModel):
    """Adds the rival's distances x over a growing set of arcs: (1), (2), (6) and (8)."""

    def __init__(self, query: Query, choices: Indices) -> None:
        super().__init__(query, choices, minimise_upper_cost=True)
        self._rival_arcs = np.empty(0, np.int32)
        self._nodes = np.array([query.source, query.target], np.int32)  # in the order of their columns
        self.model.add_columns(np.zeros(1), 0, 0)
        self.model.add_columns(-np.ones(1), 0, math.inf)

    def add_rival_arcs(self, arcs: Indices) -> bool:
        """Append a row for each arc that has none, and say whether there was one."""
        new = np.setdiff1d(arcs, self._rival_arcs)
        if not len(new):
            return False
        self._rival_arcs = np.concatenate([self._rival_arcs, new])
        ends = np.stack([self.query.arcs.tail[new], self.query.arcs.head[new]])
        new_nodes = np.setdiff1d(ends, self._nodes)
        self.model.add_columns(np.zeros(len(new_nodes)), 0, math.inf)
        self._nodes = np.concatenate([self._nodes, new_nodes])
        order = np.argsort(self._nodes)
        tails, heads = len(self.choices) + order[np.searchsorted(self._nodes, ends, sorter=order)]

        rows, lower = np.arange(len(new)), self.lower(new)
        shared, columns = self.columns_of(new)
        width = self.upper(new) - lower
        self.model.add_rows(
            np.full(len(new), -math.inf),
            lower,
            (rows, heads, 1),
            (rows, tails, -1),
            (shared, columns, -width[shared]),
        )
        return True
