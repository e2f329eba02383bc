"""Networks, and seeded queries on them."""

import math
import os
import random
import timeit
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

import robustsp
from robustsp.generators import generate
from robustsp.graph import parts_of


class Network:
    """A graph without parallel arcs, with SciPy's view of it. Nodes are positions, not labels."""

    def __init__(self, graph: robustsp.IntervalGraph) -> None:
        self.graph, self.size = graph, graph.node_count
        self.tail, self.head = parts_of(graph).topology.tail, parts_of(graph).topology.head
        assert self.matrix(graph.lower).nnz == graph.arc_count, "SciPy would add up parallel arcs"

    def matrix(self, cost: np.ndarray) -> csr_array:
        return csr_array((cost, (self.tail, self.head)), shape=(self.size, self.size))

    def label(self, node: int) -> object:
        return parts_of(self.graph).labels.of([node])[0]


@dataclass(eq=False)
class Instance:
    network: Network
    source: int
    target: int

    @property
    def ends(self) -> tuple[object, object]:
        return self.network.label(self.source), self.network.label(self.target)

    @cached_property
    def dijkstra_seconds(self) -> float:
        """The time of one full SciPy search from the source."""
        matrix = self.network.matrix(self.network.graph.lower)
        return min(timeit.repeat(lambda: dijkstra(matrix, indices=self.source), number=1, repeat=3))

    @property
    def distance(self) -> float:
        return dijkstra(self.network.matrix(self.network.graph.lower), indices=self.source)[self.target]

    def regret(self, arcs: list[int]) -> float:
        """The route's worst-case regret, by SciPy alone."""
        network, graph = self.network, self.network.graph
        assert [self.source, *network.head[arcs]] == [*network.tail[arcs], self.target], "not a route"
        scenario = graph.lower.copy()
        scenario[arcs] = graph.upper[arcs]
        cost = scenario[arcs].sum()
        return cost - dijkstra(network.matrix(scenario), indices=self.source, limit=1.01 * cost)[self.target]


@dataclass
class Workload:
    """A row of a table. Its instances are drawn when they are first needed."""

    name: str
    draw: Callable[[], list[Instance]]

    @cached_property
    def instances(self) -> list[Instance]:
        return self.draw()


def is_generated(name: str) -> bool:
    return name.startswith(("R-", "K-", "road-"))


def real_file(name: str) -> Path:
    return Path(os.environ["ROBUSTSP_DATA"], "intervals", f"{name}.csv.gz")


def load(name: str, seed: int = 1) -> Network:
    return Network(generate(name, seed=seed) if is_generated(name) else robustsp.read_graph(real_file(name)))


def connected_pairs(network: Network, count: int, seed: int = 1) -> list[Instance]:
    """Pairs of different nodes, drawn uniformly among those with a path."""
    rng, matrix, pairs = random.Random(seed), network.matrix(network.graph.upper), []
    while len(pairs) < count:
        source, place = rng.randrange(network.size), rng.randrange(1, network.size)
        reached = breadth_first_order(matrix, source, return_predecessors=False)
        if place < len(reached):
            pairs.append(Instance(network, source, int(reached[place])))
    return pairs


def trips(network: Network, kilometres: float, count: int) -> list[Instance]:
    """Pairs on a generated road network that lie about so far apart, as the crow flies."""
    rng, places, pairs = random.Random(1), parts_of(network.graph).geometry.coordinates, []
    low, high = places.min(axis=0), places.max(axis=0)
    assert 1000 * kilometres < (high - low).max(), "the network is too small for such trips"
    while len(pairs) < count:
        source, angle = rng.randrange(network.size), rng.uniform(0, math.tau)
        aim = places[source] + 1000 * kilometres * np.array([math.cos(angle), math.sin(angle)])
        if np.all((low <= aim) & (aim <= high)):
            pairs.append(Instance(network, source, int(np.square(places - aim).sum(axis=1).argmin())))
    return pairs


def workload(name: str, count: int) -> Workload:
    """As in the paper: a new graph for each instance of R and K, and random pairs but on K."""

    def draw() -> list[Instance]:
        # With the same seeds, R graphs that differ only in c would be scaled copies of each other.
        seeds = [zlib.crc32(name.encode()) + index for index in range(count)]
        if name.startswith("K-"):
            return [Instance(network, 0, network.size - 1) for network in (load(name, s) for s in seeds)]
        if name.startswith("R-"):
            return [connected_pairs(load(name, seed), 1, seed)[0] for seed in seeds]
        return connected_pairs(load(name), count)

    return Workload(f"{name} (generated)" if name.startswith("road-") else name, draw)
