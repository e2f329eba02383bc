"""The core's full Dijkstra against SciPy's."""

import random
from functools import cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

from benchmarks.harness.figures import duration, number, table
from benchmarks.harness.workloads import load
from robustsp._core import Network, Search

NETWORKS = {
    "tiny": ["road-100"],
    "quick": ["road-10000", "R-900-100-0.01"],
    "full": ["manhattan", "new-york"],
}
SOURCES, ROUNDS = 5, 5

network = cache(load)


def cells(size):
    return [(name, side) for name in NETWORKS[size] for side in ("robustsp", "SciPy")]


def test_dijkstra(cell, section, benchmark):
    name, side = cell
    roads = network(name)
    cost, sources = roads.graph.lower, random.Random(1).sample(range(roads.size), SOURCES)
    csr = Network(roads.size, roads.tail, roads.head, cost, roads.graph.upper)
    search, matrix = Search(csr), roads.matrix(cost)
    searches = {
        "robustsp": lambda: [search.distances(source, cost) for source in sources],
        "SciPy": lambda: [dijkstra(matrix, indices=source) for source in sources],
    }
    benchmark.group = f"dijkstra: {name}"
    distances = benchmark.pedantic(searches.pop(side), rounds=ROUNDS)
    (other,) = searches.values()
    np.testing.assert_allclose(distances, other(), rtol=1e-12)
    section.results[cell] = benchmark.stats["min"] / SOURCES


def report(section):
    rows = []
    for name in section.rows:
        ours, theirs = section.results[name, "robustsp"], section.results[name, "SciPy"]
        rows.append([name, duration(ours), duration(theirs), number(theirs / ours)])
    return table(["network", "robustsp", "SciPy", "SciPy ÷ robustsp"], rows)
