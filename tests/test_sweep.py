"""The compiled master, on networks where routes and rivals wind, cross and double back."""

from itertools import pairwise

import pytest
from reference import Case, grid, maze, multigraph

import robustsp
from robustsp import benders
from robustsp.benders import sweep_master


@pytest.fixture(params=["as shipped", "alone", "narrow"])
def setting(request, monkeypatch):
    """On small graphs the relaxation does most of the work, unless it is cut short."""
    if request.param != "as shipped":
        monkeypatch.setattr(benders, "BRIEF_RELAXATION_ROUNDS", 1)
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

    def start(self, query, rivals, **options):
        patient[self] = options["patient"]
        initialise(self, query, rivals, **options)

    def tangle(self):
        build(self)
        if not patient[self]:
            raise benders.Tangled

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


def test_a_grid_full_of_ties():
    streets = grid(0, 25, 25)
    case = Case([(tail, head, 1, 2) for tail, head, _, _ in streets.arcs], streets.source, streets.target)
    # Every route has at least 48 arcs, and some shortest path avoids all the arcs of a shortest route.
    case.check_optimal(case.solve(memory_limit=2**26), 48)


def test_the_same_input_gives_the_same_route():
    graph = robustsp.generate("road-3000", seed=1)
    source, target = graph.nodes[0], graph.nodes[-1]
    first = robustsp.solve(graph, source, target)
    robustsp.solve(graph, graph.nodes[1500], source)
    again = robustsp.solve(graph, source, target)
    assert again.arcs == first.arcs
    assert [entry.lower_bound for entry in again.history] == [entry.lower_bound for entry in first.history]
