"""The same trips on real maps and on a generated region, with their turn rules and without."""

import os
import random
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

from scipy.sparse.csgraph import dijkstra

import robustsp
from benchmarks.harness import region
from benchmarks.harness.figures import duration, number, table
from robustsp.generators import generate
from robustsp.graph import assemble, parts_of
from robustsp.network.rules import Turns

REGION, SIDE = "region (generated)", 8
# The number of trips on each network.
TRIPS = {
    "tiny": {"road-100": 3},
    "quick": {"road-10000": 20},
    "full": {"heidelberg": 300, "milan": 300, REGION: 50},
}
CAP = 20
_ARCS_FOR_EACH_BAN = 50


def cells(size):
    return list(TRIPS[size])


def with_rules(name, folder):
    if name.startswith("road-"):
        parts, rng = parts_of(generate(name, seed=1)), random.Random(1)
        tail, head = parts.topology.tail, parts.topology.head
        firsts = rng.sample(range(len(tail)), len(tail) // _ARCS_FOR_EACH_BAN)
        bans = [(arc, after) for arc in firsts for after in (tail == head[arc]).nonzero()[0][:1].tolist()]
        return assemble(replace(parts, turns=Turns.of(bans, [], u_turns=False)))
    extracts = Path(os.environ["ROBUSTSP_DATA"], "raw", "osm")
    if name != REGION:
        return region.read(extracts / f"{name}.osm.pbf")
    region.alone(region.tile, extracts / "heidelberg.osm.pbf", SIDE, folder / "region.osm.pbf")
    return region.read(folder / "region.osm.pbf")


def least_of_three(step, *arguments):
    return min(timeit.repeat(partial(step, *arguments), number=1, repeat=3))


def test_turns(cell, section, record, tmp_path):
    ruled = with_rules(cell, tmp_path)
    parts, nodes, rng = parts_of(ruled), ruled.nodes, random.Random(1)
    assert parts.turns
    free, trips = assemble(replace(parts, turns=Turns())), []
    while len(trips) < TRIPS[section.size][cell]:
        ends = rng.sample(range(len(nodes)), 2)
        trips += [ends] if parts.network.joins(*ends) else []
    results, others = [], []
    for source, target in trips:
        results.append(robustsp.solve(ruled, nodes[source], nodes[target], time_limit=CAP))
        others.append(robustsp.solve(free, nodes[source], nodes[target], time_limit=CAP).seconds)
    for result in results[:20]:
        assert robustsp.evaluate(ruled, arcs=result.arcs).regret == result.regret

    roads, seconds = region.matrix(ruled)[1], [result.seconds for result in results]
    search = median(least_of_three(dijkstra, roads, True, source) for source, _ in trips[:5])
    record("turns", seconds, sum(result.status != "optimal" for result in results))
    section.results[cell] = [
        f"{ruled.arc_count:,}",
        f"{len(parts.turns):,}",
        f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
        duration(median(seconds)),
        duration(max(seconds)),
        number(median(seconds) / search),
        number(median(seconds) / median(others)),
        number(least_of_three(ruled.with_intervals, ruled.lower, 1.1 * ruled.upper) / search),
    ]


def report(section):
    header = ["network", "arcs", "turn rules", "proven", "median", "slowest", "median, Dijkstras"]
    header += ["median with rules ÷ without", "`with_intervals`, Dijkstras"]
    return f"`auto` on random trips, each stopped after {CAP} s.\n\n" + table(
        header, [[name, *row] for name, row in section.results.items()]
    )
