"""Grids of two-way streets on which all short routes are equally good, or nearly."""

from functools import partial

import numpy as np

import robustsp
from benchmarks.harness.figures import PROOF_HEADER, proof_columns, table
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import Instance, Network, Workload, connected_pairs

BUDGET = {"quick": 10, "full": 120}
SIDES = {"tiny": [10], "quick": [30], "full": [100]}
PAIRS = {"tiny": 1, "quick": 4, "full": 10}
CAP = {"tiny": 0.3, "quick": 1, "full": 5}
# The lower cost, the upper cost, and the share by which each is raised at most, at random.
COSTS = {
    "[1, 2]": (1, 2, 0),
    "[0, 1]": (0, 1, 0),
    "[1, 10]": (1, 10, 0),
    "[1, 2], raised by up to 1%": (1, 2, 0.01),
}


def trips(side, lower, upper, noise, count):
    node = np.arange(side * side).reshape(side, side)
    near, far = np.append(node[:-1], node[:, :-1]), np.append(node[1:], node[:, 1:])
    factors = 1 + noise * np.random.default_rng(0).random((2, 2 * len(near)))
    graph = robustsp.IntervalGraph(np.append(near, far), np.append(far, near), *factors * [[lower], [upper]])
    network = Network(graph)
    return [Instance(network, 0, node.size - 1), *connected_pairs(network, count - 1)]


def cells(size):
    return [
        Cell(
            Workload(f"{side} by {side}, {name}", partial(trips, side, *costs, PAIRS[size])),
            "auto",
            CAP[size],
        )
        for name, costs in COSTS.items()
        for side in SIDES[size]
    ]


def test_ties(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = [[name, *proof_columns(run)] for (name, _), run in section.results.items()]
    return (
        f"`auto` from corner to corner and on {PAIRS[section.size] - 1} random pairs, "
        f"each stopped after {CAP[section.size]} s.\n\n" + table(["grid and intervals", *PROOF_HEADER], rows)
    )
