"""Trips that are solved on a simpler network: without bends and dead ends, or without tolls."""

import random
from itertools import count, pairwise

import pytest
from reference import Case, grid

import robustsp
from robustsp.methods import contraction
from robustsp.solve import METHODS


def with_bends_and_dead_ends(seed):
    """A small network whose streets are cut up, some in one direction only, with trees hung on anywhere."""
    rng, new = random.Random(seed), count(100)
    streets = {tuple(sorted(arc[:2])) for arc in (grid(seed, 2, 2 + seed % 3)).arcs}
    pairs = []
    for first, last in sorted(streets):
        pairs += pairwise([first, *(next(new) for _ in range(rng.randint(0, 3))), last])
    for _ in range(rng.randint(0, 8)):
        pairs.append((rng.choice(rng.choice(pairs)), next(new)))
    arcs = []
    for ends in pairs:
        for tail, head in (ends, ends[::-1]):
            for _ in range(rng.choices([0, 1, 2], [1, 12, 1])[0]):
                lower = rng.randint(0, 5)
                arcs.append((tail, head, lower, lower + rng.randint(0, 9)))
    return arcs, sorted({node for arc in arcs for node in arc[:2]})


def test_contraction_agrees_with_enumeration(monkeypatch):
    shrunk, on_runs = [], contraction._on_runs

    def watch(trip, runs):
        smaller = on_runs(trip, runs)
        shrunk.append(smaller.workspace.network.node_count < trip.workspace.network.node_count)
        return smaller

    for name, value in {"LEAST_NODES": 0, "MOST_FORKS": 1, "NEAR_SHARE": 0, "_on_runs": watch}.items():
        monkeypatch.setattr(contraction, name, value)
    for seed in range(100):
        arcs, nodes = with_bends_and_dead_ends(seed)
        graph, rng = Case(arcs, nodes[0], nodes[0]).graph, random.Random(seed)
        for _ in range(6):
            case = Case(arcs, rng.choice(nodes), rng.choice(nodes))
            if case.paths:
                case.check_optimal(robustsp.solve(graph, case.source, case.target))
            else:
                with pytest.raises(robustsp.NoPathError):
                    robustsp.solve(graph, case.source, case.target)
    assert sum(shrunk) > 450


def test_only_a_long_trip_on_a_network_of_bends_is_contracted(monkeypatch):
    contracted, on_runs = [], contraction._on_runs
    monkeypatch.setattr(contraction, "LEAST_NODES", 100)
    monkeypatch.setattr(contraction, "_on_runs", lambda *both: contracted.append(1) or on_runs(*both))
    line = robustsp.IntervalGraph(range(999), range(1, 1000), [1] * 999, [2] * 999)
    assert robustsp.solve(line, 5, 20).arcs == list(range(5, 20))
    grid(0, 12, 12, "road").solve()
    assert not contracted
    assert robustsp.solve(line, 5, 900).arcs == list(range(5, 900))
    assert contracted


CHOICE = [(1, 2, 0, 9), (1, 2, 1, 20), (1, 2, 4, 7)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("toll", [(0, 1e12), (1e12, 1e12), (1e15, 3e15), (1e30, 1e30)])
def test_a_toll_hides_no_better_route(method, toll):
    for arcs in ([(0, 1, *toll), (2, 3, 0, 0)], [(0, 1, *toll), (2, 3, *toll), (0, 3, 1e40, 1e40)]):
        result = Case([*CHOICE, *arcs], 0, 3).solve(method)
        assert (result.regret, result.lower_bound, result.status) == (7, 7, "optimal")
        assert 2 in result.arcs


@pytest.mark.parametrize("method", METHODS)
def test_tolls_agree_with_enumeration(method):
    for seed in range(25):
        inner = grid(seed, 3, 3, "road")
        tolled = Case([*inner.arcs, ("s", 0, 0, 1e14), (8, "t", 1e18, 1e18)], "s", "t")
        result = tolled.solve(method)
        assert (result.status, result.regret) == ("optimal", pytest.approx(inner.optimum))
        assert result.lower_bound <= inner.optimum * (1 + 1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("huge", [1e9, 1e12, 1e14, 1e15])
def test_the_bound_is_true_behind_huge_arcs_that_are_no_tolls(method, huge):
    result = Case([*CHOICE, (0, 1, huge, huge), (0, 1, huge, huge)], 0, 2).solve(method)
    assert max(entry.lower_bound for entry in [result, *result.history]) <= 7 <= result.regret
    assert result.regret == 7 or huge > 1e12


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_arc_that_a_rival_can_avoid_is_no_toll(method):
    case = Case([*CHOICE, (0, 1, 1e9, 1e9 + 30), (0, 1, 1e9 + 25, 1e9 + 40)], 0, 2)
    assert case.solve(method).regret == case.optimum == 12
