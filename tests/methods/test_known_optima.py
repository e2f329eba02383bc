"""Real networks, against optima that other solvers have proven."""

import csv

import pytest

import robustsp

CITIES = ["england", "chengdu", "manhattan", "chicago-sketch", "chicago-regional", "berlin", "sydney"]
OTHERS = ["new-york", "xian", "R-500-100-0.1", "K-152-20-0.9-5", "K-1002-20-0.9-10", "K-10002-20-0.9-2"]


@pytest.mark.parametrize(
    ("network", "method"),
    [(network, "auto") for network in CITIES + OTHERS] + [("england", "benders"), ("manhattan", "benders")],
)
def test_known_optima(data, network, method):
    graph = robustsp.read_graph(data / "intervals" / f"{network}.csv.gz")
    rows = [
        row
        for row in csv.DictReader((data / "optima.csv").read_text().splitlines())
        if row["network"] == network
    ]
    assert rows
    for row in rows:
        result = robustsp.solve(graph, int(row["source"]), int(row["target"]), method)
        assert result.status == "optimal"
        assert float(row["lower_bound"]) - 1e-5 <= result.regret <= float(row["regret"]) + 1e-5
        assert robustsp.evaluate(graph, arcs=result.arcs).regret == result.regret
