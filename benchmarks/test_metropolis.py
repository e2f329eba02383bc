"""Random trips across the largest real networks: how many are proven, and how near the others come."""

from benchmarks.harness.figures import PROOF_HEADER, dijkstras, proof_columns, table
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

BUDGET = {"quick": 10, "full": 250}
NETWORKS = {"tiny": ["road-400"], "quick": ["road-100000"], "full": ["new-york", "xian"]}
PAIRS = {"tiny": 2, "quick": 5, "full": 50}
CAP = {"tiny": 0.3, "quick": 2, "full": 60}


def cells(size):
    return [Cell(workload(name, PAIRS[size]), "auto", CAP[size]) for name in NETWORKS[size]]


def test_metropolis(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = []
    for (name, _), run in section.results.items():
        gaps = sorted(answer.gap for answer in run.answers if not answer.proven)
        rows.append([name, dijkstras(run), *proof_columns(run), ", ".join(map("{:.1%}".format, gaps))])
    return (
        f"`auto` on {PAIRS[section.size]} pairs, each stopped after {CAP[section.size]} s or at the "
        "default memory limit.\n\n"
        + table(["network", "median, Dijkstras", *PROOF_HEADER, "gaps of the unproven"], rows)
    )
