"""K graphs: `auto` as the layers multiply, and against `mip`."""

from benchmarks.harness.figures import PROOF_HEADER, proof_columns, ratio, table, times
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import workload

BUDGET = {"quick": 10, "full": 45}
# (layers, width). `mip` runs on the first.
SHAPES = {
    "tiny": [(2, 2), (20, 2)],
    "quick": [(30, 5), (10, 2), (100, 2), (300, 5)],
    "full": [
        *[(30, 5), (24, 5), (80, 5), (200, 5), (800, 5)],
        *[(14, 2), (29, 2), (50, 2), (500, 2), (5000, 2)],
        *[(10, 10), (100, 10), (1000, 10)],
    ],
}
GRAPHS = {"tiny": 2, "quick": 3, "full": 5}
CAP = {"tiny": 0.3, "quick": 2, "full": 10}


def name(layers, width):
    return f"K-{layers * width + 2}-20-0.9-{width}"


def cells(size):
    workloads = [workload(name(*shape), GRAPHS[size]) for shape in SHAPES[size]]
    return [*(Cell(each, "auto", CAP[size]) for each in workloads), Cell(workloads[0], "mip", CAP[size])]


def test_layers(cell, run_cell):
    run_cell(cell)


def report(section):
    shapes, rows = SHAPES[section.size], []
    auto = {shape: section.results[name(*shape), "auto"] for shape in shapes}
    for layers, width in sorted(shapes, key=lambda shape: shape[::-1]):
        run, tenth = auto[layers, width], auto.get((layers / 10, width))
        rows.append([name(layers, width), layers, *proof_columns(run), ratio(run, tenth) if tenth else ""])
    mip = section.results[name(*shapes[0]), "mip"]
    return "\n\n".join(
        [
            f"`auto` on {GRAPHS[section.size]} graphs a row, each stopped after {CAP[section.size]} s.",
            table(["network", "layers", *PROOF_HEADER, "÷ time for a tenth of the layers"], rows),
            f"On {name(*shapes[0])}, the median of `mip` is {times(mip)}; "
            f"`mip` ÷ `auto` is {ratio(mip, auto[shapes[0]])}.",
        ]
    )
