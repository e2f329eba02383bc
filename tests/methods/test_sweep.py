"""The compiled master, on networks where routes and rivals wind, cross and double back."""

import math
import random
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest
from legal_routes import bottlenecks
from reference import Case, grid, maze, multigraph, winding_path

import robustsp
from robustsp.methods.benders import strategy, sweep_master
from robustsp.methods.query import Query
from robustsp.methods.sweep._sweep import Sweep, Tangled


@pytest.fixture(params=["as shipped", "alone", "narrow"])
def setting(request, monkeypatch):
    """On small graphs the first rivals do most of the work, and no room or window is short, unless cut."""
    if request.param != "as shipped":
        monkeypatch.setattr("robustsp.methods.benders.rivals.LENGTHS_FOR_MORE", ())
    if request.param == "narrow":
        monkeypatch.setattr(sweep_master, "FIRST_ROOM", 1)
        monkeypatch.setattr(sweep_master, "WINDOW_WIDTH", 3)


@pytest.fixture
def solve_blind(monkeypatch):
    """Start from a pretended incumbent just above the optimum, so that any loss of the best route shows."""
    begin = Query.__init__

    def solve(case, optimum):
        def pretend(query, *arguments, **options):
            begin(query, *arguments, **options)
            query.regret = optimum * (1 + 1e-4) + 1e-7 * query.upper_cost
            query.cutoff = query.regret - query.rounding

        monkeypatch.setattr(Query, "__init__", pretend)
        return case.solve("sweep")

    return solve


@pytest.fixture(scope="module")
def enumerable():
    makers = (multigraph, lambda seed: grid(seed, 4, 4), lambda seed: maze(seed, 4, 4))
    return [make(seed) for seed in range(150) for make in makers]


def solved(cases, method):
    """By a method that knows nothing of the sweep."""
    results = [(case, case.solve(method)) for case in cases]
    assert {result.status for _, result in results} == {"optimal"}
    return [(case, result.regret) for case, result in results]


def larger_cases():
    return [maze(seed, 6, 6) for seed in range(150)] + [grid(seed, 6, 6, "wide") for seed in range(60)]


@pytest.fixture(scope="module")
def solved_by_mip():
    return solved(larger_cases(), "mip")


@pytest.fixture(scope="module")
def solved_by_branching():
    return solved(larger_cases(), "branch-and-bound")


@pytest.fixture(scope="module")
def solved_by_ranking():
    return [(case, optimum) for case, optimum in solved(map(back_streets, range(100)), "ranking") if optimum]


def test_agrees_with_enumeration(setting, enumerable):
    reached_master = 0
    for case in enumerable:
        result = case.solve("sweep")
        case.check_optimal(result)
        reached_master += result.history[-1].phase == "master"
    assert reached_master > len(enumerable) / 2


@pytest.mark.slow
def test_agrees_with_mip(setting, solved_by_mip):
    for case, optimum in solved_by_mip:
        case.check_optimal(case.solve("sweep"), optimum)


def test_the_best_route_is_never_lost(setting, enumerable, solved_by_branching, solve_blind):
    for case, optimum in [*((case, case.optimum) for case in enumerable), *solved_by_branching]:
        if optimum:
            case.check_optimal(solve_blind(case, optimum), optimum)


def test_the_best_route_is_never_lost_among_arcs_of_no_cost(setting, solve_blind):
    for seed in range(400):
        rng, streets = random.Random(seed), maze(seed, 4, 4)
        arcs = [(*arc[:2], 0, 0) if rng.random() < 0.3 else arc for arc in streets.arcs]
        case = Case(arcs, streets.source, streets.target)
        if case.optimum:
            case.check_optimal(solve_blind(case, case.optimum))


def back_streets(seed):
    """Crowded side streets of certain cost between a few uncertain roads: shortcuts abound, and are long."""
    rng = random.Random(seed)
    ends = [rng.sample(range(60), 2) for _ in range(300)]
    arcs = [(*pair, cost, cost) for pair in ends for cost in [rng.randint(5, 15)]]
    arcs += [(*rng.sample(range(60), 2), rng.randint(0, 1), rng.randint(2, 20)) for _ in range(70)]
    arcs += [(node, node + 1, 0, 20) for node in range(59)]
    return Case(arcs, 0, 59)


def test_the_best_route_is_never_lost_in_the_skeleton(setting, solve_blind, solved_by_ranking):
    for case, optimum in solved_by_ranking:
        case.check_optimal(solve_blind(case, optimum), optimum)


def with_forks(town, rng):
    """Some arcs end in a choice of two, so that a route needs a shortcut to go on from a twin."""
    inner, arcs = {arc for rule in town.bans + town.mandates for arc in rule[:-1]}, list(town.arcs)
    for arc, (tail, head, lower, upper) in enumerate(town.arcs):
        if arc not in inner and rng.random() < 0.5:
            arcs[arc] = (tail, f"fork {arc}", 0, 0)
            arcs += [(f"fork {arc}", head, lower, upper), (f"fork {arc}", head, lower + 1, upper + 1)]
    return replace(town, arcs=tuple(arcs))


def test_the_best_route_is_never_lost_on_a_twin_of_a_rivals_arc(solve_blind):
    for seed in range(400):
        town = with_forks(bottlenecks(seed, 2, ways_back=0), random.Random(seed))
        if optimum := town.optimum("s", "t"):
            trip = SimpleNamespace(solve=partial(robustsp.solve, town.graph(), "s", "t"))
            result = solve_blind(trip, optimum)
            assert result.regret == result.lower_bound == town.regret(result.arcs, "s", "t") == optimum


def rails(seed, count, items):
    """Number partitioning: the route loads each item on a rail, and the rival takes the lightest rail."""
    rng = random.Random(seed)
    weights, arcs = [rng.randint(20, 60) for _ in range(items)], []
    for rail in range(count):
        starts = [items + 1 + 2 * (rail * items + item) for item in range(items)]
        for item, start in enumerate(starts):
            arcs += [
                (item, start, 500, 500),
                (start, start + 1, 0, weights[item]),
                (start + 1, item + 1, 500, 500),
            ]
        starts = rng.choice([starts, starts, starts[::-1], rng.sample(starts, items)])
        links = zip([0, *(start + 1 for start in starts)], [*starts, items], strict=True)
        arcs += [(*ends, 0, 10**6) for ends in links]
    loads = product(range(count), repeat=items)
    lightest = max(min(np.bincount(sides, weights, count)) for sides in loads)
    return Case(arcs, 0, items), 1000 * items + sum(weights) - lightest


def test_merged_labels_still_bound_and_lead_to_the_optimum(monkeypatch, solve_blind):
    monkeypatch.setattr(sweep_master, "FIRST_ROOM", 1)
    passes = []

    class Watched:
        def __init__(self, *arguments):
            self.sweep = Sweep(*arguments)

        def __getattr__(self, name):
            return getattr(self.sweep, name)

        def bound(self, cutoff, room):
            passes.append(self.sweep.bound(cutoff, room))
            assert passes[-1][0] <= optimum + 1e-9
            return passes[-1]

    monkeypatch.setattr(sweep_master, "Sweep", Watched)
    for seed in range(60):
        case, optimum = rails(seed, *((2, 8), (3, 6))[seed % 2])
        case.check_optimal(solve_blind(case, optimum), optimum)
    assert sum(not exact for _, exact in passes) > 100


def test_auto_hands_crowded_labels_over_to_highs(monkeypatch):
    handed_over, highs = [], strategy._highs
    monkeypatch.setattr(strategy, "_CROWDED_ROOM", 8)
    monkeypatch.setattr(strategy, "_WIDE_FRONTIER", 2)
    monkeypatch.setattr(strategy, "_highs", lambda *arguments: handed_over.append(highs(*arguments)))
    for seed in range(6):
        case, optimum = rails(seed, 3, 6)
        case.check_optimal(case.solve("sweep"), optimum)
        assert len(handed_over) <= seed
        case.check_optimal(case.solve("auto"), optimum)
    assert handed_over


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_the_highs_master_where_labels_crowd(setting, seed):
    case = grid(seed, 9, 16, "road")
    case.check_optimal(case.solve("sweep"), case.solve("benders").regret)


def tangle_of_rivals(seed):
    """A network that is nothing but a few winding paths, and those paths."""
    rng, streets = random.Random(seed), grid(seed, 5, 5)
    source, target = rng.sample(range(25), 2)
    paths = [winding_path(rng, streets, source, target) for _ in range(rng.randint(2, 6))]
    used = sorted({arc for path in paths for arc in path})
    lowers = [rng.choice([0, 0, 1, 2]) for _ in used]
    arcs = [
        (*streets.arcs[arc][:2], lower, lower + rng.randint(0, 20))
        for arc, lower in zip(used, lowers, strict=True)
    ]
    return Case(arcs, source, target), [np.searchsorted(used, path).astype(np.int32) for path in paths]


def check_master_alone(seed):
    case, rivals = tangle_of_rivals(seed)
    graph, flow = case.graph, (rivals[0], np.ones(len(rivals[0])))
    workspace = case.workspace()
    cutoff = case.optimum + 5
    workspace.reduce(*flow, cutoff, math.inf)
    windows = (2, 5, 256)[seed % 3], (1, 2, 4096, 4096, 4096)[seed % 5]
    sweep = Sweep(workspace, graph.upper.sum() + 1, 2**30, math.inf, *windows)
    for rival in rivals:
        sweep.add_rival(rival)
    while True:
        assert sweep.build(*flow) <= case.optimum + 1e-9
        # Each seed takes its walks from one direction, and half of them after a pass that merged.
        for room in [1] * (seed % 2) + [2**30] * (1 + seed // 2 % 2):
            bound, exact = sweep.bound(cutoff, room)
            assert bound <= case.optimum + 1e-9
        assert exact
        if (found := sweep.find_walk(cutoff, 1)) is None:
            break
        walk, value = found
        assert value == pytest.approx(bound, abs=1e-9)
        sweep.add_rival(workspace.price(workspace.path_within(walk))[1])
    assert bound == pytest.approx(case.optimum, abs=1e-9)


def test_the_master_alone_finds_the_optimum_among_winding_rivals():
    # With no incumbent to fall back on, a value that is too high or too low cannot go unnoticed.
    for seed in range(1000):
        check_master_alone(seed)


def test_rivals_that_cross_in_opposite_directions(setting):
    # Two roads joined by a long two-way rung: each direction of the rung is some route's rival.
    for width in range(1, 12):
        rung = ["a", *range(8), "b"]
        arcs = [("s", "a", 1, 9), ("s", "b", 2, 8), ("a", "t", 1, 10), ("b", "t", 2, width + 2)]
        for step, ends in enumerate(pairwise(rung)):
            arcs += [(*ends, 0, step % 2), (*reversed(ends), 0, 0.25), (*ends, 0.125, 0.25)]
        case = Case(arcs, "s", "t")
        case.check_optimal(case.solve("sweep"))


@pytest.mark.parametrize("method", ["sweep", "auto"])
def test_a_tangled_sweep_starts_again_and_stays_exact(method, monkeypatch, enumerable):
    build = sweep_master.SweepMaster._build
    patient = {}

    def start(self, query, rivals, patience):
        patient[self] = patience == sweep_master.Patience()
        initialise(self, query, rivals, patience)

    def tangle(self):
        build(self)
        if not patient[self]:
            raise Tangled

    initialise = sweep_master.SweepMaster.__init__
    monkeypatch.setattr(sweep_master.SweepMaster, "__init__", start)
    monkeypatch.setattr(sweep_master.SweepMaster, "_build", tangle)
    for case in enumerable[:90]:
        case.check_optimal(case.solve(method))
    assert set(patient.values()) == ({False, True} if method == "sweep" else {False})


def test_the_memory_limit_leaves_a_route_and_a_valid_bound():
    case = grid(0, 20, 30, "road")
    optimum, statuses = case.solve("sweep").regret, []
    for limit in [0, *(2**power for power in range(12, 26))]:
        result = case.solve("sweep", memory_limit=limit)
        case.check_route(result)
        assert result.lower_bound <= optimum * (1 + 1e-9)
        statuses.append(result.status)
    assert statuses == sorted(statuses)
    assert set(statuses) == {"memory_limit", "optimal"}


def test_the_same_input_gives_the_same_route():
    graph = robustsp.generate("road-3000", seed=1)
    source, target = graph.nodes[0], graph.nodes[-1]
    first = robustsp.solve(graph, source, target)
    robustsp.solve(graph, graph.nodes[1500], source)
    again = robustsp.solve(graph, source, target)
    assert again.arcs == first.arcs
    assert [entry.lower_bound for entry in again.history] == [entry.lower_bound for entry in first.history]
