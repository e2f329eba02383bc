"""What it costs to start the command, and whether memory grows with the number of queries."""

import os
import subprocess
import sys
import timeit
from pathlib import Path

from benchmarks.harness import timed
from benchmarks.harness.child import Child
from benchmarks.harness.figures import duration, mebibytes, number, table
from benchmarks.harness.workloads import connected_pairs, load

NETWORK, PAIRS = "road-400", 100
QUERIES = {"tiny": 200, "quick": 5000, "full": 100_000}
STARTS = {"tiny": 1, "quick": 5, "full": 10}
EXAMPLE = Path(__file__).parents[1] / "examples" / "commute.csv"
COMMANDS = {
    "help": ["-m", "robustsp", "--help"],
    "solve": ["-m", "robustsp", "solve", EXAMPLE, "--source", "home", "--target", "work"],
    "numpy": ["-c", "import numpy"],
}


def cells(size):
    return [*COMMANDS, "queries"]


def test_footprint(cell, section, record, tmp_path):
    if cell == "queries":
        network = load(NETWORK)
        pairs = [each.ends for each in connected_pairs(network, PAIRS)]
        with Child() as child:
            child.call(timed.take_graph, network.graph)
            passes = [
                child.call(timed.solve_batch, pairs, 1, 5, 60) for _ in range(QUERIES[section.size] // PAIRS)
            ]
        section.results[cell] = [each.peak_bytes for each in passes]
        record("footprint", [each.seconds for each in passes], sum(each.stopped for each in passes))
        return
    # An installed package has its bytecode, so the first start here is only to write that.
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path)}
    command = [sys.executable, *COMMANDS[cell]]
    _, *seconds = timeit.repeat(
        lambda: subprocess.check_output(command, env=variables), number=1, repeat=1 + STARTS[section.size]
    )
    section.results[cell] = min(seconds)
    record("footprint", seconds, 0)


def report(section):
    helping, solving, numpy, peaks = section.results.values()
    early = max(len(peaks) // 100, 1)
    rows = [
        ["starting Python and importing NumPy", duration(numpy)],
        ["`robustsp --help` ÷ that", number(helping / numpy)],
        ["`robustsp solve` on `examples/commute.csv` ÷ that", number(solving / numpy)],
        *(
            [f"peak memory after {count * PAIRS:,} queries on {NETWORK}", mebibytes(peaks[count - 1])]
            for count in (early, len(peaks))
        ),
    ]
    return table(["what", "measured"], rows)
