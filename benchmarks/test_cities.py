"""Random trips across cities: `auto` in units of Dijkstra, and against `benders`."""

from benchmarks.harness.figures import PROOF_HEADER, dijkstras, proof_columns, ratio, table, times
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

BUDGET = {"quick": 12, "full": 60}
# Only `auto` runs on the first list. Both methods run on the second.
NETWORKS = {
    "tiny": ([], ["road-100"]),
    "quick": (["road-10000"], ["road-1000"]),
    "full": (["chicago-regional", "sydney"], ["chengdu", "berlin", "manhattan"]),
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
    proofs, ratios = [], []
    for name in section.rows:
        auto = section.results[name, "auto"]
        proofs.append([name, dijkstras(auto), *proof_columns(auto)])
        if benders := section.results.get((name, "benders")):
            ratios.append([name, times(benders), ratio(benders, auto)])
    return "\n\n".join(
        [
            f"`auto` on {PAIRS[section.size]} pairs, each stopped after {CAP[section.size]} s.",
            table(["network", "median, Dijkstras", *PROOF_HEADER], proofs),
            "Median times on the same pairs, and the ratios of the medians.",
            table(["network", "`benders`", "`benders` ÷ `auto`"], ratios),
        ]
    )
