"""`auto` against the compact MIP on the same city trips, with time for the MIP to finish most of them."""

from benchmarks.harness.figures import ratio, table, times
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

NETWORK = {"tiny": "road-100", "quick": "road-400", "full": "manhattan"}
PAIRS = {"tiny": 2, "quick": 3, "full": 7}
CAP = {"tiny": 0.3, "quick": 5, "full": 60}


def cells(size):
    trips = workload(NETWORK[size], PAIRS[size])
    return [Cell(trips, method, CAP[size]) for method in ("auto", "mip")]


def test_headline(cell, run_cell):
    run_cell(cell)


def report(section):
    (name,), (auto, mip) = section.rows, section.results.values()
    row = [name, len(mip.answers), times(auto), times(mip), ratio(mip, auto)]
    return f"Median times on the same pairs, each stopped after {CAP[section.size]} s.\n\n" + table(
        ["network", "pairs", "`auto`", "`mip`", "`mip` ÷ `auto`"], [row]
    )
