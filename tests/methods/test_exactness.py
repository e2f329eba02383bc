"""Every method against enumeration."""

import pytest
from reference import Case, grid, multigraph

import robustsp
from robustsp.solve import METHODS

pytestmark = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize("block", range(4))
def test_small_multigraphs(method, block):
    for seed in range(50 * block, 50 * block + 50):
        case = multigraph(seed)
        case.check_optimal(case.solve(method))


def test_two_way_grids(method):
    for seed in range(30):
        case = grid(seed, 3, 4)
        case.check_optimal(case.solve(method))


def test_a_gap_is_kept_and_its_bound_is_valid(method):
    statuses = set()
    for seed in range(30):
        case = grid(seed, 3, 4)
        result = case.solve(method, gap=0.3)
        case.check_route(result)
        assert 0.7 * result.regret - 1e-6 <= result.lower_bound <= case.optimum + 1e-6
        assert result.status == "gap" or result.regret == pytest.approx(case.optimum)
        statuses.add(result.status)
    assert statuses <= {"optimal", "gap"}


def test_no_time_still_gives_a_route(method):
    case = grid(1, 3, 4, "uniform")
    result = case.solve(method, time_limit=0)
    case.check_route(result)
    assert result.status == "time_limit"
    assert result.lower_bound <= case.optimum


def test_history_closes_from_both_sides(method):
    seen = []
    result = grid(3, 3, 4, "uniform").solve(method, on_round=seen.append)
    assert seen == result.history
    assert len(seen) > 1
    for field, direction in (("lower_bound", 1), ("regret", -1), ("seconds", 1)):
        values = [direction * getattr(entry, field) for entry in seen]
        assert values == sorted(values)
    assert (seen[-1].lower_bound, seen[-1].regret) == (result.lower_bound, result.regret)


def test_the_papers_example(method):
    # A reconstruction of the lost figure 1, built to fit (2 + 7) - (2 + 1 + 3) = 3.
    case = Case([("s", 0, 1, 2), (0, "t", 4, 7), (0, 1, 1, 2), (1, "t", 3, 4), ("s", 1, 4, 6)], "s", "t")
    priced = robustsp.evaluate(case.graph, nodes=["s", 0, "t"])
    assert (priced.worst_case_cost, priced.rival_cost, priced.regret) == (2 + 7, 2 + 1 + 3, 3)
    assert priced.rival_nodes == ["s", 0, 1, "t"]
    case.check_optimal(case.solve(method), 2)


def test_source_is_target(method):
    result = Case([("a", "b", 1, 2), ("b", "a", 0, 0)], "a", "a", zones=("a",)).solve(method)
    assert (result.nodes, result.arcs, result.regret, result.status) == (["a"], [], 0, "optimal")


def test_unreachable_target(method):
    with pytest.raises(robustsp.NoPathError, match="from b to a"):
        Case([("a", "b", 1, 2)], "b", "a").solve(method)
