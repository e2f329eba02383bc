"""How long each method takes to obey a time limit, and Ctrl-C."""

from functools import cache

from benchmarks.harness import timed
from benchmarks.harness.child import Child
from benchmarks.harness.figures import duration, table
from benchmarks.harness.workloads import connected_pairs, load
from robustsp.solve import METHODS

NETWORKS = {"tiny": ["road-900"], "quick": ["road-100000"], "full": ["new-york", "road-2000000"]}
MOMENTS = {"tiny": [0.02], "quick": [0.5], "full": [1.0, 2.5]}
PAIRS_TRIED = 10


def cells(size):
    methods = ["auto", "mip"] if size == "tiny" else METHODS
    return [(name, method) for name in NETWORKS[size] for method in methods]


@cache
def long_trip(name):
    pairs = connected_pairs(load(name), PAIRS_TRIED)
    return max(pairs, key=lambda pair: pair.distance)


def test_limits(cell, section, record):
    name, method = cell
    trip, delays = long_trip(name), {}
    for stop in (timed.past_time_limit, timed.past_interrupt):
        for moment in MOMENTS[section.size]:
            with Child() as child:
                child.call(timed.take_graph, trip.network.graph)
                delays.setdefault(stop, []).append(child.call(stop, *trip.ends, method, moment))
    section.results[cell] = [[delay for delay in each if delay is not None] for each in delays.values()]
    record(f"limits: {name}", [max(delay, 0) for each in section.results[cell] for delay in each] or [0], 0)


def report(section):
    def worst(delays):
        return duration(max(*delays, 0)) if delays else "proven first"

    methods = dict.fromkeys(method for _, method in section.results)
    rows = [
        [f"`{method}`", *(worst(each) for name in section.rows for each in section.results[name, method])]
        for method in methods
    ]
    header = [f"{name}: {stop}" for name in section.rows for stop in ("time limit", "Ctrl-C")]
    moments = " and ".join(f"{moment:g} s" for moment in MOMENTS[section.size])
    return f"The greatest delay, with the stop after {moments}.\n\n" + table(["method", *header], rows)
