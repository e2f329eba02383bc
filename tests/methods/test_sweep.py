"""The compiled master, on networks where routes and rivals wind, cross and double back."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from reference import Case, grid, maze, multigraph, winding_path

import robustsp
from robustsp._core import Workspace
from robustsp.graph import parts_of
from robustsp.methods.benders import strategy, sweep_master
from robustsp.methods.sweep._allowance import Tangled
from robustsp.methods.sweep._sweep import Sweep


@pytest.fixture(params=["as shipped", "alone", "narrow"])
def setting(request, monkeypatch):
    """On small graphs the relaxation does most of the work, unless it is cut short."""
    if request.param != "as shipped":
        monkeypatch.setattr(strategy, "BRIEF_RELAXATION_ROUNDS", 1)
    if request.param == "narrow":
        monkeypatch.setattr(sweep_master, "FIRST_BEAM", 1)
        monkeypatch.setattr(sweep_master, "WIDEST_HEURISTIC_BEAM", 0)


@pytest.fixture(scope="module")
def enumerable():
    makers = (multigraph, lambda seed: grid(seed, 4, 4), lambda seed: maze(seed, 4, 4))
    return [make(seed) for seed in range(150) for make in makers]


@pytest.fixture(scope="module")
def solved_by_mip():
    cases = [maze(seed, 6, 6) for seed in range(150)] + [grid(seed, 6, 6, "wide") for seed in range(60)]
    results = [case.solve("mip") for case in cases]
    assert {result.status for result in results} == {"optimal"}
    return [(case, result.regret) for case, result in zip(cases, results, strict=True)]


def test_agrees_with_enumeration(setting, enumerable):
    reached_master = 0
    for case in enumerable:
        result = case.solve("sweep")
        case.check_optimal(result)
        reached_master += result.history[-1].phase == "master"
    assert reached_master > len(enumerable) / 2


def test_agrees_with_mip(setting, solved_by_mip):
    for case, optimum in solved_by_mip:
        case.check_optimal(case.solve("sweep"), optimum)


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
    workspace = Workspace(parts_of(graph).network.csr)
    workspace.begin(parts_of(graph).labels.index(case.source), parts_of(graph).labels.index(case.target))
    cutoff = case.optimum + 5
    workspace.reduce(*flow, cutoff, math.inf)
    sweep = Sweep(workspace, graph.upper.sum() + 1, 2**30, math.inf)
    for rival in rivals:
        sweep.add_rival(rival)
    while True:
        assert sweep.build(*flow, 10) <= case.optimum + 1e-9
        bound, walk, complete = sweep.search(cutoff, 2**30, False)
        assert complete
        assert bound <= case.optimum + 1e-9
        if walk is None:
            break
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
