"""What each acceleration buys: the paper's loop, with one more step in each row."""

from benchmarks.harness.figures import table, times
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

BUDGET = {"quick": 10, "full": 90}
STEPS = {
    "benders-classic": "as printed (`benders-classic`)",
    "relaxed": "+ relaxation first",
    "reduced": "+ reduction",
    "benders": "+ recombining cuts (`benders`)",
    "sweep": "+ compiled master (`sweep`)",
}
NETWORKS = {
    "tiny": ["K-22-20-0.9-2"],
    "quick": ["K-30-20-0.9-2", "road-1000"],
    "full": ["K-60-20-0.9-2", "chengdu", "manhattan"],
}
INSTANCES = {"tiny": 2, "quick": 3, "full": 5}
CAP = {"tiny": 0.3, "quick": 1, "full": 4}


def cells(size):
    workloads = [workload(name, INSTANCES[size]) for name in NETWORKS[size]]
    return [Cell(each, method, CAP[size]) for method in reversed(STEPS) for each in workloads]


def test_steps(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = [
        [step, *(times(section.results[name, method]) for name in section.rows)]
        for method, step in STEPS.items()
    ]
    text = f"Median time over {INSTANCES[section.size]} instances, each stopped after {CAP[section.size]} s."
    return f"{text}\n\n{table(['', *section.rows], rows)}"
