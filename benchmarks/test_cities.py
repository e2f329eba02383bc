"""Random trips across cities: `auto` in units of Dijkstra, and against `benders`."""

from benchmarks.harness.figures import NOTHING, PROOF_HEADER, dijkstras, proof_columns, ratio, table
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

BUDGET = {"quick": 20, "full": 300}
# Only `auto` runs on the first list. Both methods run on the second.
NETWORKS = {
    "tiny": ([], ["road-100"]),
    "quick": (["road-10000", "road-100000"], ["road-1000"]),
    "full": (["sydney", "xian", "new-york"], ["chengdu", "manhattan", "berlin"]),
}
PAIRS = {"tiny": 2, "quick": 10, "full": 50}
SLOW_PAIRS = 10  # at most, for `benders`
CAP = {"tiny": 0.3, "quick": 1, "full": 12}


def cells(size):
    alone, compared = ([workload(name, PAIRS[size]) for name in names] for names in NETWORKS[size])
    slow = [Cell(each, "benders", CAP[size], most_instances=SLOW_PAIRS) for each in compared]
    return [*(Cell(each, "auto", CAP[size]) for each in compared + alone), *slow]


def test_cities(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = []
    for name in section.rows:
        auto, benders = section.results[name, "auto"], section.results.get((name, "benders"))
        arcs, slower = auto.instances[0].network.graph.arc_count, ratio(benders, auto) if benders else NOTHING
        rows.append([name, f"{arcs:,}", *proof_columns(auto), dijkstras(auto), slower])
    return (
        f"`auto` on {PAIRS[section.size]} pairs, and `benders` on up to {SLOW_PAIRS} of them, "
        f"each stopped after {CAP[section.size]} s.\n\n"
        + table(["network", "arcs", *PROOF_HEADER, "Dijkstras", "`benders` ÷ `auto`"], rows)
    )
