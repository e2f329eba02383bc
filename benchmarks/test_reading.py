"""From a gzipped table to a graph that is ready to solve, against pandas reading the table alone."""

import numpy as np
import pandas as pd
import pytest

import robustsp
from benchmarks.harness.figures import duration, number, table
from benchmarks.harness.workloads import is_generated, load, real_file

PACKAGES = ("pandas", "pyarrow")
NETWORK = {"tiny": "road-100", "quick": "road-30000", "full": "new-york"}
READERS = {"robustsp.read_graph": robustsp.read_graph, "pandas.read_csv": pd.read_csv}
COLUMNS = ("tail", "head", "lower", "upper")


def cells(size):
    return [(NETWORK[size], reader) for reader in READERS]


@pytest.fixture(scope="module")
def path(section, tmp_path_factory):
    name = NETWORK[section.size]
    if not is_generated(name):
        return real_file(name)
    graph, path = load(name).graph, tmp_path_factory.mktemp("reading") / f"{name}.csv.gz"
    pd.DataFrame({column: getattr(graph, column) for column in COLUMNS}).round(2).to_csv(path, index=False)
    return path


def test_reading(cell, section, benchmark, path):
    reader = cell[1]
    benchmark.group = "reading"
    timed = benchmark.pedantic(READERS[reader], (path,), rounds=5)
    graph, frame = (timed if name == reader else read(path) for name, read in READERS.items())
    for column in COLUMNS:
        np.testing.assert_allclose(getattr(graph, column), frame[column], rtol=1e-14)
    section.results[cell] = benchmark.stats["min"]


def report(section):
    ours, theirs = section.results.values()
    row = [f"{NETWORK[section.size]}.csv.gz", duration(ours), duration(theirs), number(ours / theirs)]
    return table(["file", *(f"`{reader}`" for reader in READERS), "robustsp ÷ pandas"], [row])
