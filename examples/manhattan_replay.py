"""Build intervals from Manhattan's weekday hours, and judge the routes on Saturday's.

Usage: python manhattan_replay.py FOLDER, where FOLDER holds edges.csv, week.csv and sat.csv.
"""

import random
import sys
from pathlib import Path

import numpy as np

import robustsp

TRIPS = 300

folder = Path(sys.argv[1])
graph = robustsp.read_graph(
    folder / "edges.csv",
    id=1,
    tail=2,
    head=3,
    observations=folder / "week.csv",
    percentiles=(10, 90),
    missing=0,
    unobserved="close",
)
saturday = robustsp.read_scenarios(graph, folder / "sat.csv", missing=0)

nodes, draws = graph.nodes, random.Random(1)
trips = []
while len(trips) < TRIPS:
    try:
        trips.append(robustsp.compare(graph, *draws.sample(nodes, 2), budget=10, scenarios=saturday).routes)
    except robustsp.NoPathError:
        continue

print("rule      same route  worst-case regret  mean cost  mean regret  greatest regret  difference")
for rule in trips[0]:
    same = np.mean([trip[rule].arcs == trip["regret"].arcs for trip in trips])
    promised, cost, mean, greatest = (
        np.mean([getattr(trip[rule], field) for trip in trips])
        for field in ("regret", "mean_realised_cost", "mean_realised_regret", "max_realised_regret")
    )
    differences = [trip[rule].max_realised_regret - trip["regret"].max_realised_regret for trip in trips]
    error = np.std(differences, ddof=1) / np.sqrt(TRIPS)
    print(
        f"{rule:8}{same:12.0%}{promised:19.1f}{cost:11.1f}{mean:13.1f}{greatest:17.1f}"
        f"{np.mean(differences):+7.1f} ± {error:.1f}"
    )
