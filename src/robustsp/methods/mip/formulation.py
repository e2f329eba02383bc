"""The paper's constraints, as rows of a live HiGHS model."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from robustsp._clock import OutOfTime
from robustsp._support.arrays import Floats, Indices, sorted_unique
from robustsp.methods.mip.highs import IntegerModel
from robustsp.methods.query import Query, tolerance
from robustsp.network.trip import Arcs

# The tolerance in HiGHS's units: far above its own tolerances, and no cost passes 3e6.
SCALED_TOLERANCE = 1e-3
# Below this share of the route's cost, a regret drowns in what all routes pay alike.
_FAINT_REGRET = 1e-3

# The routes that HiGHS hands in at the time limit get this long to be priced.
_PRICING_SECONDS = 0.3
ARCS_BETWEEN_CHECKS = 200_000


class SolverCosts:
    """Costs for HiGHS, whose tolerances are absolute, and which cannot tell apart costs that nearly agree.

    `unit` is the cost that HiGHS sees as 1, which makes its answers independent of the user's unit.
    """

    def __init__(self, query: Query) -> None:
        self._query = query
        self._less_headway = query.regret < _FAINT_REGRET * query.upper_cost
        upper_cost = max(float(self._shifted(query.arcs.upper, query.route).sum()), query.regret)
        self.unit = tolerance(query.regret, upper_cost) / SCALED_TOLERANCE
        # No rival takes an arc this dear and no good route does, so its true cost does not matter.
        self._cap = 3 * upper_cost

    def lower(self, arcs: Indices) -> Floats:
        return np.minimum(self._shifted(self._query.arcs.lower, arcs), self._cap) / self.unit

    def upper(self, arcs: Indices) -> Floats:
        return np.minimum(self._shifted(self._query.arcs.upper, arcs), self._cap) / self.unit

    def _shifted(self, costs: Floats, arcs: Indices) -> Floats:
        if not self._less_headway:
            return costs[arcs]
        return np.maximum(costs[arcs] - self._query.workspace.headway(arcs), 0)


def usable_arcs(arcs: Arcs) -> Indices:
    """All but closed ones and loops."""
    return np.flatnonzero((arcs.lower < np.inf) & (arcs.tail != arcs.head)).astype(np.int32)


class _Numbering:
    """Numbers some of the network's nodes or arcs from 0, as they come in."""

    def __init__(self, size: int) -> None:
        # One more than the number, as the pages of an array of zeros cost nothing until they are used.
        self._successors = np.zeros(size, np.int32)
        self._count = 0

    def add(self, items: Indices) -> Indices:
        """Return those that are new, in the order of their numbers."""
        new = sorted_unique(items[self._successors[items] == 0])
        self._successors[new] = np.arange(len(new)) + self._count + 1
        self._count += len(new)
        return new

    def __getitem__(self, items: Indices) -> Indices:
        """Their numbers, with -1 for those that have none."""
        return self._successors[items] - 1


class RouteModel:
    """A binary y for each arc that the route may take, under flow conservation: (3) to (5) and (7)."""

    def __init__(self, query: Query, choices: Indices, *, minimise_upper_cost: bool) -> None:
        self.query = query
        self.choices = choices  # sorted; the position of an arc is its column
        self.costs = SolverCosts(query)
        # Half the gap: the incumbent's value in the model may lie below its regret.
        self.model = IntegerModel(absolute_gap=SCALED_TOLERANCE * 1e-3, relative_gap=query.limits.gap / 2)

        self._columns, rows = _Numbering(len(query.arcs.tail)), self._number_ends()
        supply = np.array([1.0, -1.0])
        self.model.add_rows(supply, supply)
        for arcs in self._in_blocks(choices):
            self._columns.add(arcs)
            ends = np.column_stack([query.arcs.tail[arcs], query.arcs.head[arcs]])
            supply = np.zeros(len(rows.add(ends)))
            self.model.add_rows(supply, supply)
            self.model.add_binaries(self.costs.upper(arcs) * minimise_upper_cost, rows[ends], (1, -1))

    def _number_ends(self) -> _Numbering:
        nodes = _Numbering(self.query.workspace.network.node_count)
        for end in (self.query.source, self.query.target):
            nodes.add(np.array([end]))
        return nodes

    def _in_blocks(self, arcs: Indices) -> Iterator[Indices]:
        """A model of millions of arcs takes far longer to build than a time limit may be overrun by."""
        for first in range(0, len(arcs), ARCS_BETWEEN_CHECKS):
            if first and self.query.seconds_left <= 0:
                self.__exit__()
                raise OutOfTime
            yield arcs[first : first + ARCS_BETWEEN_CHECKS]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.model.__exit__()

    def columns_of(self, arcs: Indices) -> tuple[Indices, Indices]:
        """The positions of those arcs that the route may take, and their columns."""
        columns = self._columns[arcs]
        positions = np.flatnonzero(columns >= 0).astype(np.int32)
        return positions, columns[positions]

    def suggest_incumbent(self) -> None:
        taken = np.zeros(len(self.choices))
        taken[self.columns_of(self.query.route)[1]] = 1
        self.model.suggest(np.arange(len(taken), dtype=np.int32), taken)

    def solve(self) -> list[Indices]:
        """Raise the query's bound, and return the routes found on the way, best first."""
        outcome = self.model.solve(self.query.seconds_left)
        self.query.raise_solver_bound(outcome.bound * self.costs.unit)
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
        self._rival_arcs, self._nodes = _Numbering(len(query.arcs.tail)), self._number_ends()
        self.model.add_columns(np.zeros(1), 0, 0)
        self.model.add_columns(-np.ones(1), 0, math.inf)

    def add_rival_arcs(self, arcs: Indices) -> bool:
        """Append a row for each arc that has none, and say whether there was one."""
        return sum(self._add_rows(self._rival_arcs.add(block)) for block in self._in_blocks(arcs)) > 0

    def _add_rows(self, arcs: Indices) -> int:
        ends = np.stack([self.query.arcs.tail[arcs], self.query.arcs.head[arcs]])
        self.model.add_columns(np.zeros(len(self._nodes.add(ends))), 0, math.inf)
        tails, heads = len(self.choices) + self._nodes[ends]
        rows, lower = np.arange(len(arcs)), self.costs.lower(arcs)
        positions, twins = self.query.arcs.with_twins(arcs)
        taken, columns = self.columns_of(twins)
        shared = positions[taken]
        width = self.costs.upper(arcs) - lower
        self.model.add_rows(
            np.full(len(arcs), -math.inf),
            lower,
            (rows, heads, 1),
            (rows, tails, -1),
            (shared, columns, -width[shared]),
        )
        return len(arcs)
