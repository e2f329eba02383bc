"""A short trip on a whole metropolis, and on a cut-out around it."""

import math
import random
from functools import cache

import numpy as np
from scipy.sparse.csgraph import dijkstra

import robustsp
from benchmarks.harness.figures import median_of, ratio, route_arcs, table, times
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import Instance, Network, Workload, load
from robustsp.graph import parts_of

BUDGET = {"quick": 6, "full": 15}
NETWORK = {"tiny": "road-900", "quick": "road-100000", "full": "new-york"}
CUT_OUT_NODES = {"tiny": 200, "quick": 10_000, "full": 10_000}
TRIPS = {"tiny": 2, "quick": 10, "full": 20}
# The target is so far down the list of nodes by their distance from the source, as a share of the cut-out.
TARGET_PLACE = 0.1


@cache
def both_instances(size):
    whole, rng, pairs = load(NETWORK[size]), random.Random(1), []
    graph = whole.graph
    matrix = whole.matrix(graph.lower + graph.upper)
    while len(pairs) < TRIPS[size]:
        source = rng.randrange(whole.size)
        distances = dijkstra(matrix, indices=source)
        near = np.argsort(distances, kind="stable")[: CUT_OUT_NODES[size]]
        if distances[near[-1]] < math.inf:
            ends = source, int(near[int(TARGET_PLACE * len(near))])
            inside = np.isin(whole.tail, near) & np.isin(whole.head, near)
            columns = (column[inside] for column in (whole.tail, whole.head, graph.lower, graph.upper))
            part = Network(robustsp.IntervalGraph(*columns))
            pairs.append(
                (Instance(whole, *ends), Instance(part, *map(parts_of(part.graph).labels.index, ends)))
            )
    return pairs


def cells(size):
    names = NETWORK[size], f"cut-outs of {CUT_OUT_NODES[size]:,} nodes"
    workloads = [
        Workload(name, lambda side=side: [pair[side] for pair in both_instances(size)])
        for side, name in enumerate(names)
    ]
    # Each cut-out is new to the processor's caches, so a single solve would flatter the whole network.
    return [Cell(workload, "auto", cap=1, repeats=3) for workload in workloads]


def test_short_trip(cell, run_cell):
    run_cell(cell)


def report(section):
    whole, part = section.results.values()
    rows = [[name, times(run), median_of(route_arcs(run))] for (name, _), run in section.results.items()]
    pairs = zip(whole.answers, part.answers, strict=False)
    same = [math.isclose(a.regret, b.regret, rel_tol=2e-6, abs_tol=1e-9) for a, b in pairs]
    return (
        table(["network", "median time of `auto`", "median route, arcs"], rows)
        + f"\n\nWhole ÷ cut-out: {ratio(whole, part)}. "
        + f"The regret is the same on both for {sum(same)} of {len(same)} trips."
    )
