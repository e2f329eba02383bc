"""`auto` against general solvers on formulation (1) to (8), on the rows of Table 1 and on roads."""

from statistics import mean

from benchmarks.harness import paper
from benchmarks.harness.figures import NOTHING, common, ratio, table, times
from benchmarks.harness.measure import Cell
from benchmarks.harness.peers import PEERS
from benchmarks.harness.workloads import workload

PACKAGES = ("pyscipopt", "gurobipy")
BUDGET = {"quick": 25, "full": 190}
CAP = {"tiny": 0.2, "quick": 0.5, "full": 5}
METHODS = ("auto", *PEERS)
ROADS = {
    "tiny": [],
    "quick": ["road-2490-16153"],
    "full": ["road-2490-16153", "chicago-sketch", "manhattan"],
}


def cells(size):
    workloads = paper.workloads(size) + [workload(name, paper.INSTANCES[size]) for name in ROADS[size]]
    return [Cell(workload, method, CAP[size]) for method in METHODS for workload in workloads]


def test_peers(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = []
    for name in section.rows:
        runs = {method: section.results[name, method] for method in METHODS}
        rows.append([name, *(times(run, mean) for run in runs.values()), lead(runs)])
    count, cap = paper.INSTANCES[section.size], CAP[section.size]
    header = ["network", "`auto`", *PEERS, "best peer ÷ `auto`"]
    return f"Mean time over {count} instances, each stopped after {cap} s.\n\n{table(header, rows)}"


def lead(runs):
    """The least ratio of a peer to `auto`, each on the instances that it reached."""
    pairs = [common(runs[peer], runs["auto"]) for peer in PEERS]
    pairs = [pair for pair in pairs if pair[0].answers]
    if not pairs:
        return NOTHING
    return ratio(*min(pairs, key=lambda pair: mean(pair[0].seconds) / mean(pair[1].seconds)), mean)
