"""Time and memory of `auto` on generated roads, against their size, the trip's length and the spread."""

from dataclasses import dataclass
from functools import cache

from benchmarks.harness.figures import PROOF_HEADER, proof_columns, table
from benchmarks.harness.growth_plot import Series, plot_growth
from benchmarks.harness.measure import Cell
from benchmarks.harness.workloads import Workload, connected_pairs, load, trips

BUDGET = {"quick": 15, "full": 150}


@dataclass
class Plan:
    nodes: tuple[int, ...]
    kilometres: tuple[float, ...]
    spreads: tuple[float, ...]
    base_nodes: int  # for the lengths and the spreads
    short_trip: float  # kilometres, for the sizes
    long_trip: float  # kilometres, for the spreads
    pairs: int
    cap: float


PLANS = {
    "tiny": Plan((100, 900), (1, 4), (0.25, 2), 900, 1, 3, pairs=2, cap=0.2),
    "quick": Plan((1000, 10_000, 100_000), (5, 10, 20), (0.25, 1, 4), 20_000, 5, 10, pairs=3, cap=1),
    "full": Plan(
        nodes=(1000, 10_000, 100_000, 500_000, 2_000_000),
        kilometres=(5, 10, 20, 40, 80, 120),
        spreads=(0.1, 0.25, 0.5, 1, 2, 4, 8),
        base_nodes=500_000,
        short_trip=5,
        long_trip=40,
        pairs=5,
        cap=4,
    ),
}

network = cache(load)


def all_series(size):
    plan = PLANS[size]

    def points(title, settings):
        """Each setting is (x, nodes, spread, kilometres); no kilometres means random pairs."""
        return {x: point(f"{title}; {x}", *setting) for x, *setting in settings}

    def point(name, nodes, spread, kilometres):
        def draw():
            roads = network(f"road-{nodes}-{arcs(nodes)}-{spread}")
            return trips(roads, kilometres, plan.pairs) if kilometres else connected_pairs(roads, plan.pairs)

        return Workload(name, draw)

    base = f"{arcs(plan.base_nodes):,} arcs"
    settings = {
        ("network size, arcs", f"{plan.short_trip} km trips"): [
            (arcs(nodes), nodes, 1, plan.short_trip) for nodes in plan.nodes
        ],
        ("trip length, km", base): [(length, plan.base_nodes, 1, length) for length in plan.kilometres],
        ("spread", f"{plan.long_trip} km trips, {base}"): [
            (spread, plan.base_nodes, spread, plan.long_trip) for spread in plan.spreads
        ],
        ("network size, arcs", "random pairs"): [(arcs(nodes), nodes, 1, None) for nodes in plan.nodes],
    }
    return {key: points("; ".join(key), each) for key, each in settings.items()}


def arcs(nodes):
    return nodes * 13 // 5


def cells(size):
    cap = PLANS[size].cap
    return [Cell(each, "auto", cap) for points in all_series(size).values() for each in points.values()]


def test_growth(cell, run_cell):
    run_cell(cell)


def report(section):
    plan = PLANS[section.size]
    series = [
        Series(axis, label, {x: section.results[each.name, "auto"] for x, each in points.items()})
        for (axis, label), points in all_series(section.size).items()
    ]
    parts = [f"`auto` on {plan.pairs} pairs a point, each stopped after {plan.cap} s."]
    if section.page:
        picture = section.page.with_name(f"{section.page.stem}-growth.png")
        plot_growth(series, plan.cap, picture)
        parts.append(f"![Time and peak memory against size, trip length and spread]({picture.name})")
    ends = [(each, *list(each.runs.items())[-1]) for each in series]
    rows = [[f"{each.axis}: {x:,} ({each.label})", *proof_columns(run)] for each, x, run in ends]
    return "\n\n".join([*parts, table(["the end of each curve", *PROOF_HEADER], rows)])
