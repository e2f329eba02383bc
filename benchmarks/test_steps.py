"""What each acceleration buys: the paper's loop, with one more step in each column."""

from benchmarks.harness.figures import median_of, table, times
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
    timings, rounds = [], []
    for name in section.rows:
        runs = [section.results[name, method] for method in STEPS]
        timings.append([name, *map(times, runs)])
        gaps = [root_gap(answer) for answer in section.results[name, "benders"].answers if answer.history]
        rounds.append([name, *map(integer_rounds, runs), median_of(gaps, "{:.1%}".format)])
    count, cap = INSTANCES[section.size], CAP[section.size]
    return "\n\n".join(
        [
            f"Median time over {count} instances, each stopped after {cap} s.",
            table(["network", *STEPS.values()], timings),
            "Median number of integer masters solved, and the median gap before the first in `benders`.",
            table(["network", *STEPS.values(), "gap after the relaxation"], rounds),
        ]
    )


def integer_rounds(run):
    counts = [sum(entry.phase == "master" for entry in answer.history) for answer in run.answers]
    return "≥ " * (run.stopped > 0) + median_of(counts, "{:g}".format)


def root_gap(answer):
    last = [entry for entry in answer.history if entry.phase != "master"][-1]
    return 1 - last.lower_bound / last.regret if last.regret else 0.0
