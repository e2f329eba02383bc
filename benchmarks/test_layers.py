"""K graphs: `auto` as the layers multiply."""

from benchmarks.harness.figures import PROOF_HEADER, proof_columns, table
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

BUDGET = {"quick": 10, "full": 45}
# (layers, width)
SHAPES = {
    "tiny": [(2, 2), (20, 2)],
    "quick": [(10, 2), (100, 2), (30, 5), (300, 5)],
    "full": [(500, 2), (5000, 2), (100, 10), (1000, 10)],
}
GRAPHS = {"tiny": 2, "quick": 3, "full": 5}
CAP = {"tiny": 0.3, "quick": 2, "full": 10}


def cells(size):
    names = [f"K-{layers * width + 2}-20-0.9-{width}" for layers, width in SHAPES[size]]
    return [Cell(workload(name, GRAPHS[size]), "auto", CAP[size]) for name in names]


def test_layers(cell, run_cell):
    run_cell(cell)


def report(section):
    rows = [[name, *proof_columns(run)] for (name, _), run in section.results.items()]
    text = f"`auto` on {GRAPHS[section.size]} graphs a row, each stopped after {CAP[section.size]} s."
    return f"{text}\n\n{table(['network', *PROOF_HEADER], rows)}"
