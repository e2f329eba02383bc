"""`solve_scenarios` as its user meets it: arguments, limits, results, batches and comparisons."""

import json
import os
import pickle
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from reference import EXAMPLE, grid
from scenario_cases import Enumerated, draw_scenarios, hard_trip, tail_mean

import robustsp
from robustsp import InputError, IntervalGraph, solve_scenarios
from robustsp.solve import Interrupted

pytestmark = pytest.mark.filterwarnings("ignore:.*skipped 1")

GRAPH = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
# By way of a, the regrets are 0, 0, 0 and 6. By way of b, they are 4, 3, 4 and 0.
DAYS = [[1, 3, 1, 3], [1, 3, 2, 3], [2, 3, 1, 4], [9, 4, 5, 4]]


@pytest.mark.parametrize(
    ("worst", "by", "regret", "words"),
    [
        (0, "b", 4, "4 in the worst of 4 scenarios"),
        (0.3125, "b", 4, "4 on average over the worst 1.25 of 4 scenarios"),
        (0.4, "a", 3.75, "3.75 on average over the worst 1.6 of 4 scenarios"),
        (1, "a", 1.5, "1.5 on average over all 4 scenarios"),
    ],
)
def test_the_share_decides(worst, by, regret, words):
    result = solve_scenarios(GRAPH, "s", "t", DAYS, worst)
    assert (result.nodes, result.regret, result.lower_bound) == (["s", by, "t"], regret, regret)
    assert f"Regret: {words}\n" in str(result)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"scenarios": [1, 2, 3, 4]}, r"each of the 4 arcs, not the shape \(4,\)"),
        ({"scenarios": np.ones((4, 3))}, r"not the shape \(4, 3\)"),
        ({"scenarios": np.ones((0, 4))}, r"not the shape \(0, 4\)"),
        ({"scenarios": None}, "a row for each scenario"),
        ({"scenarios": [[1, 1, 1, 1], [1, 1, -2, 1]]}, "scenario 1, arc 2: .* not -2"),
        ({"scenarios": [[1, np.inf, 1, 1]]}, "scenario 0, arc 1: .* not inf"),
        ({"scenarios": [[np.nan] * 4]}, "no observation"),
        ({"scenarios": "days.csv"}, "as read_scenarios gives"),
        ({"scenarios": np.ones((2, 4), "m8[s]")}, "timedelta"),
        ({"worst": 25}, "worst must be a number from 0 to 1, not 25"),
        ({"worst": "25%"}, "worst must be"),
        ({"gap": 2}, "gap must be"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"on_round": 3}, "on_round must be"),
        ({"target": "z"}, "'z'"),
        ({"graph": "roads.csv"}, "graph"),
    ],
)
def test_bad_input_is_named(options, complaint):
    with pytest.raises(InputError, match=complaint):
        solve_scenarios(**{"graph": GRAPH, "source": "s", "target": "t", "scenarios": DAYS} | options)


def test_no_path_and_the_empty_route():
    with pytest.raises(robustsp.NoPathError):
        solve_scenarios(GRAPH, "t", "s", DAYS)
    result = solve_scenarios(GRAPH, "a", "a", DAYS)
    assert (result.nodes, result.arcs, result.regret, result.status) == (["a"], [], 0, "optimal")


def test_gaps_are_filled_closed_arcs_stay_closed_and_the_array_is_left_alone():
    graph = IntervalGraph([0, 0, 0], [1, 1, 1], [1, 2, np.inf], [1, 8, np.inf])
    days = np.array([[2, np.nan, 0], [np.nan, np.nan, 0], [10, np.nan, -1]])
    before = days.copy()
    result = solve_scenarios(graph, 0, 1, days, 0)
    assert (result.arcs, result.mean_cost, result.regret, result.gap_count) == ([1], 5, 3, 4)
    np.testing.assert_array_equal(days, before)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"time_limit": 0}, "time_limit"),
        ({"memory_limit": 0}, "memory_limit"),
        ({"memory_limit": 2.6e5}, None),
    ],
)
def test_a_limit_leaves_a_route_and_a_valid_bound(limit, status):
    case = grid(2, 4, 4)
    scenarios = draw_scenarios(2, len(case.arcs), 20, "uniform")
    result = solve_scenarios(case.graph, case.source, case.target, scenarios, 0, **limit)
    Enumerated(case.paths, scenarios).check(result, 0)
    assert status in (None, result.status)


@pytest.mark.parametrize("limit", [{"time_limit": 0.3}, {"memory_limit": 1e7}])
def test_a_long_search_is_stopped(limit):
    rounds = []
    result = solve_scenarios(*hard_trip(), **limit, on_round=rounds.append)
    assert [result.status] == list(limit)
    assert 0 < result.lower_bound < result.regret
    assert rounds == result.history
    assert [each.lower_bound for each in rounds] == sorted(each.lower_bound for each in rounds)


@pytest.mark.skipif(os.name == "nt", reason="needs a signal")
def test_ctrl_c_carries_the_best_route():
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(Interrupted) as caught:
        solve_scenarios(*hard_trip(), on_round=lambda each: each.phase == "start" and timer.start())
    result = caught.value.result
    assert (result.status, result.nodes[-1], result.rival_nodes[-1]) == ("interrupted", 899, 899)
    assert 0 < result.lower_bound < result.regret <= result.max_regret


def test_a_result_goes_to_json_a_table_and_a_pickle():
    result = solve_scenarios(GRAPH, "s", "t", DAYS)
    assert json.loads(json.dumps(result.to_dict()))["worst_scenario"] == 0
    assert [row["head"] for row in result.to_table(GRAPH)] == ["b", "t"]
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_stored_result_opens():
    stored = pickle.loads((Path(__file__).parent / "fixtures" / "scenario-result.pickle").read_bytes())
    fresh = solve_scenarios(GRAPH, "s", "t", DAYS)
    untimed = {"seconds": 0, "history": []}
    assert stored.to_dict() | untimed == fresh.to_dict() | untimed
    assert "Worst:  scenario 0" in str(stored)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_batch_agrees_with_single_solves(workers):
    case = grid(0, 5, 5)
    scenarios = draw_scenarios(0, len(case.arcs), 10, "uniform")
    pairs = [(0, target) for target in range(25)]
    *found, unknown = robustsp.solve_many(
        case.graph, [*pairs, (0, 99)], workers, scenarios=scenarios, worst=0
    )
    assert [each.regret for each in found] == [
        solve_scenarios(case.graph, *pair, scenarios, 0).regret for pair in pairs
    ]
    assert unknown.status == "unknown_node"


def test_options_that_would_have_no_effect_are_refused():
    with pytest.raises(InputError, match="needs scenarios="):
        robustsp.solve_many(GRAPH, [], worst=0.5)
    with pytest.raises(InputError, match="needs scenarios="):
        robustsp.compare(GRAPH, "s", "t", worst=0)
    with pytest.raises(InputError, match="method='mip' is for intervals"):
        robustsp.solve_many(GRAPH, [], scenarios=DAYS, method="mip")


def test_compare_adds_two_routes_when_asked():
    for seed in range(6):
        case = grid(seed, 3, 4)
        scenarios = draw_scenarios(seed, len(case.arcs), 10)
        truth, trip = Enumerated(case.paths, scenarios), (case.graph, case.source, case.target)
        comparison = robustsp.compare(*trip, budget=1, scenarios=scenarios, worst=0.25)
        routes = comparison.routes
        assert list(routes) == ["regret", "lower", "midpoint", "upper", "budget", "mean", "scenarios"]
        assert routes["mean"].mean_realised_regret == pytest.approx(truth.optimum(1))
        assert routes["scenarios"].tail_realised_regret == pytest.approx(truth.optimum(0.25))
        for route in routes.values():
            assert route.tail_realised_regret == pytest.approx(tail_mean(truth.regrets(route.arcs), 0.25))
            assert route.regret == pytest.approx(case.regret(route.arcs))
        assert "best in the tail" in str(comparison)
    plain = robustsp.compare(*trip, scenarios=scenarios)
    assert (len(plain.routes), plain.scenario_result) == (4, None)


def test_the_example_in_a_notebook():
    graph = robustsp.read_graph(EXAMPLE)
    days = robustsp.read_scenarios(graph, EXAMPLE.with_name("commute-days.csv"))
    assert "1 missing observation filled in" in solve_scenarios(graph, "home", "work", days)._repr_html_()
