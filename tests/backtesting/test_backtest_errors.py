"""The standard errors are honest: luck is not recommended, and a real gain is."""

import numpy as np
import pytest

from robustsp import IntervalGraph, backtest
from robustsp.backtesting.resampling import Jackknife, errors_needed, standard_error

FEW_RULES = {"try_percentiles": [(0, 100), (25, 75)], "try_worst": [0, 0.25]}


def roads(trips, ways):
    """Separate trips, each with so many parallel roads."""
    tail = np.repeat(np.arange(trips), ways)
    graph = IntervalGraph(tail, tail + trips, np.ones(len(tail)), np.ones(len(tail)))
    return graph, [(trip, trip + trips) for trip in range(trips)]


def test_pure_noise_is_not_recommended():
    """All roads are alike. A day's scenarios nearly repeat, and so do the trips, so each counts only once."""
    (graph, pairs), recommended, lucky = roads(2, 6), 0, 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        days = np.tile(rng.lognormal(0, 0.5, (30, 6)), 2)
        costs = np.repeat(days, 4, axis=0) * rng.lognormal(0, 0.01, (120, 12))
        result = backtest(graph, costs, days=4, pairs=pairs, seed=seed, **FEW_RULES)
        recommended += result.recommended is not None
        lucky += any(rule.tail_regret.change < 0 for rule in result.rules.values())
    assert lucky >= 20
    assert recommended <= 3


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_a_planted_gain_is_found_in_any_unit(unit):
    """One road is faster on average, but jams on one day in six."""
    (graph, pairs), rng = roads(10, 2), np.random.default_rng(0)
    costs = rng.normal(np.tile([10, 14], 10), 0.2, (120, 20))
    costs[:, ::2] += 15 * (rng.random((120, 10)) < 1 / 6)
    result = backtest(
        graph, costs * unit, days=1, pairs=pairs, try_percentiles=[(25, 75)], try_worst=[0.1, 1]
    )
    assert result.recommended == "worst 10%"
    assert result.advice.endswith("solve_scenarios with worst=0.1")
    assert [rule.beats_mean_route for rule in result.rules.values()] == [False, False, True, False]


def jackknife_of(costs, days):
    """One rule, with a row of costs for each trip, which are its regrets too."""
    jackknife = Jackknife(np.asarray(days))
    for row in costs:
        jackknife.add_trip(jackknife.figures(row, np.zeros(len(row)))[None])
    return jackknife


def test_the_error_is_that_of_the_days_or_the_trips_however_often_they_repeat():
    values = np.random.default_rng(1).normal(50, 5, 6)
    by_day = jackknife_of(np.tile(np.repeat(values, 20), (30, 1)), np.repeat(range(6), 20))
    by_trip = jackknife_of(np.tile(values[:, None], 400), range(400))
    for jackknife in (by_day, by_trip):
        assert standard_error(jackknife.deviations[0, 0]) == pytest.approx(values.std(ddof=1) / np.sqrt(6))


def test_errors_match_the_spread_over_fresh_days():
    rng = np.random.default_rng(3)
    runs = [jackknife_of(rng.gamma(2, size=(1, 15)), range(15)) for _ in range(1500)]
    claimed = np.sqrt(np.mean([np.square(run.deviations[0]).sum(axis=1) for run in runs], axis=0))
    ratios = claimed / np.std([run.values[0] for run in runs], axis=0)
    assert ((ratios > 0.9) & (ratios < 1.2)).all(), ratios


@pytest.mark.parametrize(
    ("rules", "copies", "freedom", "quantile"),
    # The last is the normal quantile of 0.975 ** (1 / 7), and the others are Student's.
    [(1, 1, 1000, 1.962), (1, 7, 1000, 1.962), (1, 1, 4, 2.776), (7, 1, 1000, 2.686)],
)
def test_more_rules_and_fewer_days_need_a_clearer_gain(rules, copies, freedom, quantile):
    deviations = np.tile(3 * np.eye(rules), (copies, 1))
    assert errors_needed(deviations, freedom, np.random.default_rng(2)) == pytest.approx(quantile, rel=0.02)
