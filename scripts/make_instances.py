"""Solve the published instances by each method, and print their table. It needs pyscipopt and some minutes.

    python scripts/make_instances.py > instances.csv

The table that ships is src/robustsp/generators/instances.csv. Keep its rows: others cite them.
"""

import csv
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import astuple, fields
from typing import NamedTuple

import pyscipopt

from robustsp import IntervalGraph, Status, generate, solve
from robustsp.generators.known import Instance, checksum
from robustsp.graph import parts_of
from robustsp.methods.mip.export import write_model
from robustsp.methods.progress import RELATIVE_TOLERANCE

SECONDS = {"sweep": 12, "benders": 5, "mip": 2, "ranking": 1, "branch-and-bound": 1, "scip": 5}
# Each series grows harder, so a method that runs out of time is spared the rest of it, but for the sweep.
# Each size is drawn with so many seeds.
SERIES = [
    ("R-{}-100-0.1", {50: 3, 100: 2, 300: 2, 500: 2}),
    ("R-{}-100-0.01", {500: 3, 900: 2, 2000: 1}),
    ("R-{}-1000-0.001", {7000: 2, 20000: 1}),
    ("R-{}-10-0.5", {100: 2, 500: 1}),
    ("K-{}-20-0.9-2", {30: 3, 60: 3, 90: 2, 180: 2, 402: 2, 2002: 1}),
    ("K-{}-200-0.9-5", {52: 2, 152: 2, 502: 2, 2002: 1}),
    ("K-{}-1-0.9-10", {52: 2, 102: 2, 1002: 1, 5002: 1, 20002: 1}),
    ("K-{}-1-0.99-50", {202: 1, 2002: 1, 10002: 1, 40002: 1}),
    ("grid-{0}-{0}", {5: 3, 10: 3, 15: 2, 20: 2, 30: 2, 50: 1, 100: 1, 200: 1, 400: 1, 700: 1}),
    ("grid-{0}-{0}-1-1", {6: 2, 10: 2, 20: 1, 100: 1, 300: 1}),
    ("grid-{}-100", {"4-20": 2, "6-60": 2, "10-300": 1, "30-3000": 1}),
    ("road-{}", {100: 3, 300: 2, 1000: 3, 3000: 2, 10000: 2, 100000: 1}),
    ("road-{}-20", {"100-330": 2, "400-1400": 2, "2500-8000": 1, "40000-130000": 1, "300000-1000000": 1}),
]


class Answer(NamedTuple):
    lower_bound: float
    regret: float
    proven: bool


def answer(method: str, graph: IntervalGraph) -> Answer:
    if method != "scip":
        result = solve(graph, 1, graph.node_count, method, SECONDS[method])
        return Answer(result.lower_bound, result.regret, result.status == Status.OPTIMAL)
    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        write_model(parts_of(graph), 1, graph.node_count, f"{folder}/model.mps")
        model.readProblem(f"{folder}/model.mps")
    model.setParam("limits/time", SECONDS[method])
    model.optimize()
    return Answer(model.getDualbound(), model.getPrimalbound(), model.getStatus() == "optimal")


def settled(name: str, seed: int, methods: list[str]) -> Instance:
    graph = generate(name, seed=seed)
    answers = {method: answer(method, graph) for method in methods}
    bound = max(each.lower_bound for each in answers.values())
    regret = min(each.regret for each in answers.values())
    if bound > regret + RELATIVE_TOLERANCE * max(regret, 1):
        sys.exit(f"the methods disagree on {name} with the seed {seed}: {answers}")
    if provers := [method for method in methods if answers[method].proven]:
        bound = regret = answers[provers[0]].regret
    level = ("open", "hard", "easy")[min(len(provers), 2)]
    bounds = (float(f"{value:.12g}") for value in (bound, regret))
    return Instance(name, seed, 1, graph.node_count, checksum(graph), level, *bounds, " ".join(provers))


def series(pattern: str, seeds: dict) -> Iterator[Instance]:
    methods = list(SECONDS)
    for size, count in seeds.items():
        for seed in range(1, count + 1):
            instance = settled(pattern.format(size), seed, methods)
            methods = [method for method in methods if method in ("sweep", *instance.proven_by.split())]
            yield instance


if __name__ == "__main__":
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(field.name for field in fields(Instance))
    for pattern, seeds in SERIES:
        table.writerows(map(astuple, series(pattern, seeds)))
