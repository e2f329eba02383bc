"""Path ranking and branch and bound: their bounds, and their behaviour at the limits."""

import _thread
import threading

import pytest
from reference import Case, grid, multigraph

import robustsp
from robustsp.generators import generate

pytestmark = pytest.mark.parametrize("method", ["ranking", "branch-and-bound"])

# Far beyond either method, so that only a limit ends the search.
HOPELESS = "K-402-20-0.9-5"


def layered(name, seed=0):
    graph = generate(name, seed=seed)
    columns = (graph.tail.tolist(), graph.head.tolist(), graph.lower.tolist(), graph.upper.tolist())
    return Case(list(zip(*columns, strict=True)), 1, graph.node_count)


def test_the_bound_is_valid_wherever_memory_runs_out(method):
    raised = 0
    for case in [*map(multigraph, range(300, 340)), *(grid(seed, 4, 4) for seed in range(20))]:
        for memory in range(0, 1500, 24):
            result = case.solve(method, memory_limit=memory)
            if result.status == "optimal":
                case.check_optimal(result)
                break
            case.check_route(result)
            assert result.status == "memory_limit"
            assert result.lower_bound <= case.optimum + 1e-9
            raised += result.lower_bound > 0
    assert raised > 200


def test_routes_better_than_the_midpoint_route_are_found(method):
    improved = 0
    for case in [
        *(layered("K-22-20-0.9-2", seed) for seed in range(15)),
        *(grid(seed, 4, 4, "wide") for seed in range(60)),
    ]:
        result = case.solve(method)
        case.check_optimal(result)
        improved += result.regret < result.history[0].regret
    assert improved >= 5


def test_they_agree_with_benders_on_long_searches(method):
    for seed in range(6):
        for case in (layered("K-40-20-0.9-2", seed), grid(seed, 7, 7)):
            case.check_optimal(case.solve(method), case.solve("benders").regret)


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e15, 1e200])
def test_the_unit_of_cost_does_not_matter(method, unit):
    for seed in range(20):
        case = grid(seed, 3, 4)
        scaled = Case([(a, b, low * unit, high * unit) for a, b, low, high in case.arcs], 0, case.target)
        scaled.check_optimal(scaled.solve(method), case.optimum * unit)


@pytest.mark.parametrize(("limit", "value"), [("time_limit", 0.05), ("memory_limit", 50_000)])
def test_a_limit_leaves_a_bound_and_a_clean_workspace(method, limit, value):
    case = layered(HOPELESS)
    before = robustsp.solve(case.graph, 1, 33, method=method)
    result = case.solve(method, **{limit: value})
    case.check_route(result)
    assert result.status == limit
    assert robustsp.solve(case.graph, 1, 33, method=method).arcs == before.arcs
    assert case.solve(method, time_limit=0).regret == result.history[0].regret


def test_ctrl_c_ends_the_search(method):
    case = layered(HOPELESS)
    timer = threading.Timer(0.1, _thread.interrupt_main)

    def start_timer(entry):
        if entry.phase == "start":
            timer.start()

    with pytest.raises(KeyboardInterrupt) as stop:
        case.solve(method, time_limit=60, on_round=start_timer)
    case.check_route(stop.value.result)
    assert stop.value.result.status == "interrupted"
