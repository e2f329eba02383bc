"""Answers must not depend on the unit of cost, on how the network is written down, or on odd numbers."""

import random

import pytest
from reference import Case, grid, multigraph

from robustsp.solve import METHODS

pytestmark = pytest.mark.parametrize("method", METHODS)


@pytest.fixture(scope="module")
def cases():
    return [grid(seed, 3, 4, "uniform" if seed % 2 else "road") for seed in range(4)]


def with_costs(case, costs):
    return Case(
        [(tail, head, *costs(lower, upper)) for tail, head, lower, upper in case.arcs],
        case.source,
        case.target,
    )


@pytest.mark.parametrize("factor", [1e-12, 1e-5, 1e9, 1e16])
def test_scaling_changes_only_the_regret(method, factor, cases):
    for case in cases:
        scaled = with_costs(case, lambda lower, upper: (lower * factor, upper * factor))
        result = scaled.solve(method)
        scaled.check_optimal(result, case.optimum * factor)
        assert result.arcs == case.solve(method).arcs


@pytest.mark.parametrize("penalty", [(1e9, 1e9), (1, 1e9), (0, 1e18), (1e18, 2e18)])
def test_penalty_arcs_among_seconds(method, penalty, cases):
    for case in cases:
        arcs = [(*arc[:2], *penalty) if number % 9 == 4 else arc for number, arc in enumerate(case.arcs)]
        mixed = Case([*arcs, (1, case.target, *penalty)], case.source, case.target)
        result = mixed.solve(method)
        mixed.check_optimal(result)
        assert result.worst_case_cost < 1e4


def test_a_penalty_that_every_route_pays(method, cases):
    for case in cases:
        tolled = Case([*case.arcs, (case.target, "end", 1e9, 1e9)], case.source, "end")
        tolled.check_optimal(tolled.solve(method), case.optimum)


def test_huge_costs_with_tiny_intervals(method, cases):
    for case in cases:
        huge = with_costs(case, lambda lower, upper: (1e8 + lower, 1e8 + upper))
        huge.check_optimal(huge.solve(method))


@pytest.mark.parametrize("common", [1e6, 3e8, 1e9, 1e10])
def test_whole_seconds_beside_a_huge_common_cost_are_told_apart(method, common):
    ends = ["65", "60", "03", "52", "56", "20", "40", "26", "05", "35", "30", "05", "05", "23"]
    lower, upper = [0, 0, 0, 0, 0, 0, 5, 2, 2, 0, 0, 1, 3, 4], [7, 3, 6, 1, 3, 6, 8, 6, 6, 3, 2, 7, 5, 4]
    arcs = [(*pair, common + low, common + high) for pair, low, high in zip(ends, lower, upper, strict=True)]
    case = Case(arcs, "0", "6")
    result = case.solve(method)
    assert (result.regret, result.lower_bound, result.status) == (4, pytest.approx(case.optimum), "optimal")


@pytest.mark.parametrize("common", [1e4, 1e8])
def test_a_huge_common_cost_on_any_network(method, common):
    for seed in range(40):
        huge = with_costs(multigraph(seed), lambda lower, upper: (common + lower / 8, common + upper / 8))
        huge.check_optimal(huge.solve(method))


def test_no_uncertainty(method, cases):
    for case in cases:
        result = with_costs(case, lambda lower, _: (lower, lower)).solve(method)
        assert (result.regret, result.status) == (0, "optimal")


@pytest.mark.parametrize(
    "costs", [lambda _, upper: (0, upper), lambda *_: (0, 0), lambda *_: (1, 2), lambda *_: (0, 1)]
)
def test_zeros_and_ties(method, costs, cases):
    for case in cases[:2]:
        changed = with_costs(case, costs)
        changed.check_optimal(changed.solve(method))


def renumbered(case):
    names = [f"n{number}" for number in range(12)]
    random.Random(1).shuffle(names)
    arcs = [(names[tail], names[head], *costs) for tail, head, *costs in case.arcs]
    return Case(arcs, names[case.source], names[case.target])


def shuffled(case):
    return Case(random.Random(2).sample(case.arcs, len(case.arcs)), case.source, case.target)


def reverse(case):
    return Case([(head, tail, *costs) for tail, head, *costs in case.arcs], case.target, case.source)


def split(case):
    arcs = []
    for number, (tail, head, lower, upper) in enumerate(case.arcs, 100):
        arcs += [(tail, number, lower / 4, upper / 4), (number, head, lower * 0.75, upper * 0.75)]
    return Case(arcs, case.source, case.target)


@pytest.mark.parametrize("change", [renumbered, shuffled, reverse, split])
def test_the_same_network_written_differently(method, change, cases):
    for case in cases:
        changed = change(case)
        changed.check_optimal(changed.solve(method), case.optimum)
