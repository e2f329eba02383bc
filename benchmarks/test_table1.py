"""The paper's Table 1, with its four methods and the two faster ones."""

import math
from statistics import mean

from benchmarks.harness import paper
from benchmarks.harness.figures import NOTHING, fastest, table, times
from benchmarks.harness.measure import Cell

# In full, the caps alone end each cell, so that every method meets all of the instances.
BUDGET = {"quick": 40, "full": math.inf}
CAP = {"tiny": 0.2, "quick": 0.5, "full": 1}
METHODS = (*paper.METHODS, "benders", "auto")
QUICK_FIRST = ("auto", "benders", "branch-and-bound", "ranking", "benders-classic", "mip")


def cells(size):
    workloads = paper.workloads(size)
    every = [Cell(workload, method, CAP[size]) for method in QUICK_FIRST for workload in workloads]
    return sorted(every, key=may_be_slow)


def may_be_slow(cell):
    if cell.method in ("mip", "benders-classic"):
        return True
    return cell.method != "auto" and not cell.workload.name.startswith(("R-", "K-30-"))


def test_table1(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = []
    for name in section.rows:
        runs = {method: section.results[name, method] for method in METHODS}
        winner = fastest({method: runs[method] for method in paper.METHODS})
        trivial = sum(answer.regret == 0 for answer in runs["auto"].answers)
        here = [trivial, *(times(run, mean) for run in runs.values()), winner]
        rows.append([name, *here, *then(paper.GENERATED.get(name))])
    rows += [[f"{name} (not public)", *[NOTHING] * len(here), *then(s)] for name, s in paper.ROADS.items()]
    header = [
        "network",
        "without regret",
        *(f"`{method}`" for method in METHODS),
        "fastest of the first four",
    ]
    header += ["the paper's four, in s (Pentium 4, CPLEX 6.0)", "fastest in the paper"]
    count, cap = paper.INSTANCES[section.size], CAP[section.size]
    return f"Mean time over {count} instances, each stopped after {cap} s.\n\n{table(header, rows)}"


def then(seconds):
    if seconds is None:
        return [NOTHING, NOTHING]
    least = min(filter(None, seconds))
    winners = [f"`{method}`" for method, each in zip(paper.METHODS, seconds, strict=True) if each == least]
    return [" / ".join(f"{each:.3f}" if each else "n.a." for each in seconds), ", ".join(winners)]
