"""Objects to pickle, and all that a user can see of them. It uses only what release 0.1.0 offers.

Run under a release, this stores both in tests/fixtures/pickles/. Stored files are never replaced.
"""

import csv
import dataclasses
import io
import json
import math
import pickle
import warnings
from pathlib import Path

import numpy as np

import robustsp

FOLDER = Path(__file__).parent / "fixtures" / "pickles"

STREETS = """link_id,from,to,lower,upper,length_m,oneway,from_lon,from_lat,to_lon,to_lat,geometry
A,home,bridge,1,9,4000,yes,9,48,9.04,48.01,"LINESTRING (9 48, 9.02 48.02, 9.04 48.01)"
B,home,Bärenpark,3,4,5000,no,9,48,9.05,47.98,"LINESTRING (9 48, 9.01 47.99, 9.05 47.98)"
C,bridge,work,1,9,4100,yes,9.04,48.01,9.08,48,
D,Bärenpark,work,3,4.5,5100,no,9.05,47.98,9.08,48,
"""


def samples():
    import networkx

    roads = networkx.MultiGraph()
    roads.add_edge((0, 0), (0, 1), key="bridge", lower=1, upper=10)
    roads.add_edge((0, 0), (0, 1), key="tunnel", lower=4, upper=5)
    with warnings.catch_warnings(action="ignore"):
        # The zone 2 and the closed arc would each make a better route.
        costs = [1, 1, 3, 3, math.inf, 5], [1, 1, 4, 5, math.inf, 12]
        zoned = robustsp.IntervalGraph([1, 2, 1, 3, 1, 1], [2, 4, 3, 4, 4, 4], *costs, zones=[2], nodes=[9])
        streets = robustsp.read_graph(io.BytesIO(STREETS.encode()), oneway="oneway")
    pairs = [("home", "work"), ("home", "moon")]
    solved, unknown = robustsp.solve_many(streets, pairs, workers=1)
    (no_path,) = robustsp.solve_many(zoned, [(4, 1)], workers=1)
    days = [[1, 3, 9, 4, 3, math.nan], [2, 4, 2, 4, 3, 3]]
    return {
        "zones and a closed arc": zoned,
        "huge labels": robustsp.IntervalGraph([2**70, 5], [5, -1], [0.1, 1e-9], [0.3, 1e9]),
        "streets": streets,
        "keys and tuples": robustsp.read_graph(roads),
        "result": robustsp.solve(streets, "home", "work"),
        "stopped result": robustsp.solve(streets, "home", "work", time_limit=0),
        "evaluation": robustsp.evaluate(streets, nodes=["home", "bridge", "work"]),
        "outcome": solved,
        "unknown node": unknown,
        "no path": no_path,
        "comparison": robustsp.compare(streets, "home", "work", budget=1, scenarios=days),
        "snap": robustsp.snap(streets, source_at=(48.001, 9), target="work")[0],
    }


def seen(value):
    """The value as JSON would hold it, with the names of its types."""
    if isinstance(value, robustsp.IntervalGraph):
        robustsp.write_graph(value, table := io.StringIO())
        header, *rows = csv.reader(table.getvalue().splitlines())
        return {
            "nodes": repr(value.nodes),
            "zones": repr(value.zones),
            "edges": repr(value.edges(range(value.arc_count))),
            "table": {name: [row[place] for row in rows] for place, name in enumerate(header)},
        }
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"type": type(value).__name__} | seen(fields)
    if isinstance(value, dict):
        return {key: seen(inner) for key, inner in value.items()}
    return [seen(inner) for inner in value] if isinstance(value, list) else repr(value)


if __name__ == "__main__":
    stem = f"{robustsp.__version__}-numpy{np.__version__.partition('.')[0]}"
    objects = samples()
    with open(FOLDER / f"{stem}.pickle", "xb") as file:
        pickle.dump(objects, file, protocol=4)
    with open(FOLDER / f"{stem}.json", "x", encoding="utf-8") as file:
        lines = [f"{json.dumps(name)}: {json.dumps(seen(value))}" for name, value in objects.items()]
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
