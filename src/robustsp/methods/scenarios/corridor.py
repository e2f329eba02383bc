"""The arcs on which a route may still beat the cutoff, as a small network of their own."""

from typing import Self

import numpy as np

from robustsp._core import Network, Search, Workspace
from robustsp._support.arrays import Floats, Indices
from robustsp.methods.scenarios.query import ScenarioQuery


class Corridor:
    """Its arc `a` is the kernels' `arcs[a]`, and costs `costs[:, a]`. Its nodes are numbered anew.

    If it is `mirrored`, its arcs point the other way, and its source is the trip's target.
    """

    def __init__(self, query: ScenarioQuery, arcs: Indices, mirrored: bool = False) -> None:
        self._query, self.arcs, self._step = query, arcs, -1 if mirrored else 1
        self.costs = query.observed.costs.take(arcs, axis=1)
        ends = np.concatenate([[query.source, query.target], query.arcs.tail[arcs], query.arcs.head[arcs]])
        nodes, numbers = np.unique(ends, return_inverse=True)
        self.source, self.target = numbers[:2].tolist()[:: self._step]
        self.tail, self.head = numbers[2:].astype(np.int32).reshape(2, -1)[:: self._step]
        self._least = self.costs.min(axis=0)
        self.network = Network(len(nodes), self.tail, self.head, self._least, self._least)
        self.workspace = Workspace(self.network)
        self._forward, self._backward = Search(self.network), Search(self.network, True)

    @classmethod
    def by_mean(cls, query: ScenarioQuery) -> Self:
        """The arcs of the routes whose mean regret is below the cutoff. It looks at few others."""
        dearest = query.cutoff + float(query.least.mean())
        return cls(query, query.workspace.reduce(np.empty(0, np.int32), np.empty(0), dearest, np.inf))

    def kernel_path(self, path: Indices) -> Indices:
        """The kernels' arcs for a path from its source to its target, in the order of the trip."""
        return self.arcs[path[:: self._step]]

    def weighted(self, weights: Floats) -> Floats:
        """Each arc's mean cost under a weighting."""
        used = weights.nonzero()[0]
        if 3 * len(used) > len(weights):
            costs = np.einsum("s,sa->a", weights, self.costs)
        else:
            costs = np.einsum("s,sa->a", weights[used], self.costs[used])
        # Rounding must not take a cost below those that guide the searches.
        weighted: Floats = np.maximum(costs, self._least)
        return weighted

    def onward(self, weights: Floats, costs: Floats) -> Floats:
        """For each arc, the least weighted regret of a route from its tail on; `costs` are weighted."""
        beyond: Floats = self._backward.distances(self.target, costs)[self.head]
        return costs + beyond - float(weights @ self._query.least)

    def survivors(self, weightings: list[Floats]) -> Indices:
        """The kernels' arcs on which, under each of these weightings, some route beats the cutoff."""
        kept = np.ones(len(self.arcs), bool)
        for weights in weightings:
            costs = np.where(kept, self.weighted(weights), np.inf)
            before = self._forward.distances(self.source, costs)[self.tail]
            kept &= before + self.onward(weights, costs) < self._query.cutoff
            if self._query.finished:
                break
        return self.arcs[kept]
