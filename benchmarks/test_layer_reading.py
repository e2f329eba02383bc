"""From a layer of lines without node ids to a graph, against pyogrio's own reading of it."""

import math
import time

import geopandas
import numpy as np
import pyogrio
import shapely

import robustsp
from benchmarks.harness.figures import duration, number, table

PACKAGES = ("pyogrio", "shapely", "pyproj", "geopandas")
ROUNDS = 3
LINES = {"full": 300_000, "tiny": 200}


def cells(size):
    count = LINES.get(size, 20_000)
    return [f"{count}{suffix}" for suffix in (".gpkg", ".shp", ".geojson")[: 1 if size == "tiny" else 3]]


def street_grid(count):
    """Lines of five points in a projected system, in no order, each with a name, a speed and a direction."""
    random, side = np.random.default_rng(1), math.isqrt(count // 2) + 2
    corners = np.stack(np.mgrid[:side, :side], axis=2) * 100 + random.normal(0, 9, (side, side, 2))
    starts = np.vstack([corners[:-1].reshape(-1, 2), corners[:, :-1].reshape(-1, 2)])
    ends = np.vstack([corners[1:].reshape(-1, 2), corners[:, 1:].reshape(-1, 2)])
    chosen = random.permutation(count)
    points = np.linspace(starts[chosen], ends[chosen], 5, axis=1) + np.array([500_000, 5_400_000])
    points[:, 1:-1] += random.normal(0, 2, (count, 3, 2))
    columns = {
        "name": [f"Street {line // 20}" for line in chosen],
        "speed_kph": random.choice([30, 50, 70], count),
        "oneway": random.choice(["no", "yes"], count, p=[0.8, 0.2]),
    }
    return geopandas.GeoDataFrame(columns, geometry=shapely.linestrings(points), crs=25832)


def read(path):
    return robustsp.read_graph(path, speed="speed_kph", spread=0.5).arc_count


def bare(path):
    return len(pyogrio.read_dataframe(path))


def test_layer_reading(cell, section, record, tmp_path):
    path = tmp_path / cell
    street_grid(int(path.stem)).to_file(path)
    seconds = {read: [], bare: []}
    # The two take turns, so that a slow spell of the machine falls on both.
    for _ in range(ROUNDS):
        for reader, times in seconds.items():
            start = time.perf_counter()
            assert reader(path) >= int(path.stem)
            times.append(time.perf_counter() - start)
    record("layer reading", seconds[read], 0)
    section.results[cell] = min(seconds[read]), min(seconds[bare])


def report(section):
    rows = [
        [
            f"{int(name.partition('.')[0]):,}",
            name.partition(".")[2],
            *map(duration, times),
            number(times[0] / times[1]),
        ]
        for name, times in section.results.items()
    ]
    return table(["lines", "file", "`robustsp.read_graph`", "`pyogrio.read_dataframe`", "ratio"], rows)
