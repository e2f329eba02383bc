"""`solve_scenarios` against the plain MIP on HiGHS, and its growth with the number of scenarios."""

import random
import time
from dataclasses import dataclass, field
from statistics import median

import pytest

import robustsp
from benchmarks.harness import scenario_sets
from benchmarks.harness.figures import NOTHING, duration, number, table
from benchmarks.harness.scenario_mip import Trip, solve_mip
from robustsp.graph import parts_of

SHARES = {0.25: "quarter", 0: "one"}
TRIPS = {"tiny": 2, "quick": 10, "full": 100}
MIP_TRIPS = {"tiny": 1, "quick": 1, "full": 5}
GROWTH_TRIPS = {"tiny": 1, "quick": 3, "full": 10}
GROWTH = {"tiny": [5, 20], "quick": [10, 100], "full": [1000]}
CAP = {"tiny": 1, "quick": 1, "full": 3}


@dataclass
class Times:
    scenarios: int
    ours: list = field(default_factory=list)
    unproven: int = 0
    mip: list = field(default_factory=list)  # for the first of the same trips


def cells(size):
    names = ["aarhus", "chicago", "manhattan"] if size == "full" else ["generated"]
    grown = [(names[-1], worst, count) for count in GROWTH[size] for worst in SHARES]
    return [(name, worst, "own") for name in names for worst in SHARES] + grown


def test_scenarios(cell, section, record):
    (name, worst, count), size = cell, section.size
    graph, costs = getattr(scenario_sets, name)()
    is_own = count == "own"
    costs = costs if is_own else scenario_sets.resampled(costs, count)
    topology, nodes, draws, times = parts_of(graph).topology, graph.nodes, random.Random(1), Times(len(costs))
    while len(times.ours) < (TRIPS if is_own else GROWTH_TRIPS)[size]:
        ends = draws.sample(range(len(nodes)), 2)
        started = time.perf_counter()
        try:
            result = robustsp.solve_scenarios(graph, nodes[ends[0]], nodes[ends[1]], costs, worst, CAP[size])
        except robustsp.NoPathError:
            continue
        times.ours.append(time.perf_counter() - started)
        times.unproven += result.status != "optimal"
        if len(times.ours) <= (MIP_TRIPS[size] if is_own else 1):
            trip = Trip(topology.tail, topology.head, costs, *ends)
            assert result.regret == pytest.approx(trip.regret(result.arcs, worst), abs=1e-9)
            if is_own:
                times.mip.append(peer := solve_mip(trip, worst, CAP[size]))
                assert result.lower_bound <= peer.regret * (1 + 1e-5) + 1e-5
                assert peer.lower_bound <= result.regret * (1 + 1e-5) + 1e-5
    section.results[cell] = times
    record(f"scenarios: {name}", times.ours, times.unproven)


def report(section):
    rows, size = [], section.size
    for (name, worst, count), times in section.results.items():
        proven = f"{len(times.ours) - times.unproven} of {len(times.ours)}"
        slowest = "≥ " * (times.unproven > 0) + duration(max(times.ours))
        name += "" if count == "own" else ", made up"
        row = [name, f"{times.scenarios:,}", SHARES[worst], proven, duration(median(times.ours)), slowest]
        rows.append([*row, against_mip(times)])
    header = ["network", "scenarios", "the worst", "proven", "median", "slowest", "MIP ÷ robustsp"]
    return (
        f"Random trips, each stopped after {CAP[size]} s. The times include checking the array and each "
        f"scenario's shortest path. The MIP solves the first {MIP_TRIPS[size]}, and only HiGHS's own time "
        "counts for it. A made-up scenario is one of the network's own, with a log-normal noise of 10% on "
        f"every arc.\n\n{table(header, rows)}"
    )


def against_mip(times):
    if not times.mip:
        return NOTHING
    seconds = median(answer.seconds for answer in times.mip)
    is_exact = seconds == median(answer.seconds if answer.proven else float("inf") for answer in times.mip)
    ratio = number(seconds / median(times.ours[: len(times.mip)]))
    return ratio if is_exact else f"at least {ratio}"
