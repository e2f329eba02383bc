"""Networks in which a great many routes and rivals tie."""

import math
import random

import numpy as np
import pytest
from reference import Case, grid, maze, multigraph

from robustsp.methods.benders import rivals, sweep_master
from robustsp.methods.sweep._sweep import remoteness


def with_costs(case, costs):
    return Case([(tail, head, *costs()) for tail, head, _, _ in case.arcs], case.source, case.target)


@pytest.mark.parametrize("costs", [(1, 2), (0, 1), (0.1, 0.7), (1e8, 1e8 + 1)])
def test_a_square_grid_is_proven_in_one_round_and_little_memory(costs):
    case = with_costs(grid(0, 60, 60), lambda: costs)
    result = case.solve(memory_limit=2**25)
    # Every route has at least 118 arcs, and some shortest path avoids all the arcs of a shortest route.
    case.check_optimal(result, 118 * (costs[1] - costs[0]))
    assert [entry.phase for entry in result.history].count("master") == 1


@pytest.mark.parametrize(("rows", "columns"), [(4, 14), (6, 12), (8, 10)])
@pytest.mark.parametrize("costs", [(1, 2), (0, 1), (1, 10)])
def test_an_oblong_grid_needs_no_help_to_be_exact(rows, columns, costs, monkeypatch):
    case = with_costs(grid(0, rows, columns), lambda: costs)
    helped = case.solve("sweep")
    monkeypatch.setattr(rivals, "SHORTEST_TIED_ROUTE", math.inf)
    plain = case.solve("sweep")
    case.check_optimal(plain, helped.regret)
    case.check_optimal(helped, plain.regret)


@pytest.mark.parametrize("method", ["sweep", "auto"])
def test_near_ties_get_a_close_bound_from_the_first_rivals(method):
    rng = random.Random(0)
    case = with_costs(grid(0, 60, 60), lambda: (1 + rng.random() / 100, 2 + rng.random() / 50))
    result = case.solve(method, gap=0.1, time_limit=60)
    case.check_route(result)
    assert (result.status, result.history[-1].phase) == ("gap", "relaxation")


def test_more_rivals_for_near_ties_agree_with_enumeration(monkeypatch):
    monkeypatch.setattr(rivals, "are_nearly_tied", lambda *_: True)
    monkeypatch.setattr(rivals, "_ARCS_PER_TIED_RIVAL", 1)
    rng = random.Random(0)
    for seed in range(100):
        even = with_costs(grid(seed, 3, 5), lambda: (1 + rng.random() / 100, 3 + rng.random() / 100))
        for case in (even, maze(seed, 4, 4)):
            case.check_optimal(case.solve("sweep"))


@pytest.mark.parametrize("noise", [0, 1e-11, 1e-3])
def test_central_rivals_agree_with_enumeration(noise, monkeypatch):
    monkeypatch.setattr(sweep_master, "are_tied", lambda *_: True)
    rng, reached_master = random.Random(0), 0
    for seed in range(100):
        lower, width = rng.randint(0, 1), rng.randint(1, 3)
        even = with_costs(grid(seed, 3, 5), lambda: (lower + noise * rng.random(), lower + width))  # noqa: B023
        for case in (even, multigraph(seed), maze(seed, 4, 4), grid(seed, 4, 4, "ties")):
            result = case.solve("sweep")
            case.check_optimal(result)
            reached_master += result.history[-1].phase == "master"
    assert reached_master > 200


def test_remoteness_counts_the_shortest_routes_through_each_arc():
    case = with_costs(grid(0, 4, 5), lambda: (1, 2))
    workspace = case.workspace()
    rival = workspace.midpoint_route()
    kept = workspace.reduce(rival, np.ones(len(rival)), math.inf, math.inf)
    shortest = [path for path in case.paths if len(path) == 7]
    shares = [sum(arc in path for path in shortest) / len(shortest) for arc in kept]
    np.testing.assert_allclose(np.exp(-remoteness(workspace, 0.01)), shares, atol=1e-12)
