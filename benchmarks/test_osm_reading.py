"""From an OpenStreetMap extract to a graph with its turn rules, against a bare pass of pyosmium."""

import os
import time
import warnings
from pathlib import Path

import osmium

import robustsp
from benchmarks.harness.figures import duration, number, table

PACKAGES = ("osmium",)
ROUNDS = 5
EXAMPLE = Path(__file__).parents[1] / "examples" / "formats" / "town.osm"


def cells(size):
    return ["heidelberg.osm.pbf", "herrenberg-and-around.osm.pbf"] if size == "full" else [EXAMPLE.name]


def count_ways(path):
    return sum(1 for _ in osmium.FileProcessor(str(path), osmium.osm.WAY))


def read(path):
    with warnings.catch_warnings(action="ignore", category=robustsp.errors.RobustSPWarning):
        return robustsp.read_graph(path).arc_count


def test_osm_reading(cell, section, record):
    path = EXAMPLE if cell == EXAMPLE.name else Path(os.environ["ROBUSTSP_DATA"], "raw", "osm", cell)
    seconds = {read: [], count_ways: []}
    # The two take turns, so that a slow spell of the machine falls on both.
    for _ in range(ROUNDS):
        for reader, times in seconds.items():
            start = time.perf_counter()
            assert reader(path) > 0
            times.append(time.perf_counter() - start)
    record("osm reading", seconds[read], 0)
    section.results[cell] = min(seconds[read]), min(seconds[count_ways])


def report(section):
    rows = [
        [name, duration(ours), duration(bare), number(ours / bare)]
        for name, (ours, bare) in section.results.items()
    ]
    return table(["file", "`robustsp.read_graph`", "counting its ways with pyosmium", "ratio"], rows)
