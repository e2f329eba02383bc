"""The standard errors are honest: luck is not recommended, and a real gain is."""

from datetime import date, timedelta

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


@pytest.mark.slow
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


def spells(rng, days, arcs, correlation=0.7):
    """Standard normal values, of which each day's resemble those of the day before."""
    values = rng.normal(size=(days, arcs))
    for day in range(1, days):
        values[day] = correlation * values[day - 1] + np.sqrt(1 - correlation**2) * values[day]
    return values


@pytest.mark.slow
def test_noise_that_lasts_for_days_is_not_recommended():
    """30 days choose and the next 30 judge. Errors for independent days would advise one time in ten."""
    (graph, pairs), recommended, lucky = roads(1, 6), 0, 0
    for seed in range(200):
        costs = np.exp(0.5 * spells(np.random.default_rng(seed), 60, 6))
        result = backtest(graph, costs[:30], test=costs[30:], test_days=1, pairs=pairs, **FEW_RULES)
        recommended += result.recommended is not None
        lucky += any(rule.tail_regret.change < 0 for rule in result.rules.values())
    assert lucky >= 40
    assert recommended <= 10


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_gain_is_found_among_jams_that_last_for_days(seed):
    """A month holds only two or three such jams of a road, so a season chooses and the next judges."""
    (graph, pairs), rng = roads(10, 2), np.random.default_rng(seed)
    costs = rng.normal(np.tile([10, 14], 10), 0.2, (180, 20))
    costs[:, ::2] += 15 * (spells(rng, 180, 10) > 1)
    result = backtest(graph, costs[:90], test=costs[90:], test_days=1, pairs=pairs, **FEW_RULES)
    assert result.recommended is not None


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_the_correlation_is_found_in_dates_of_any_order_and_widens_the_error(correlation):
    (graph, pairs), rng = roads(1, 2), np.random.default_rng(0)
    costs, order = 10 + spells(rng, 200, 2, correlation), rng.permutation(200)
    days = [date(2026, 1, 1) + timedelta(int(day)) for day in order]
    result = backtest(graph, [[1, 4]] * 9 + [[20, 4]], test=costs[order], test_days=days, pairs=pairs)
    assert result.day_correlation == pytest.approx(correlation, abs=0.15)
    assert ("resembles the one before" in str(result)) == bool(correlation)
    true_error = np.sqrt(2 / 200 * (1 + correlation) / (1 - correlation))
    assert result.rules["worst 0"].mean_cost.standard_error == pytest.approx(true_error, rel=0.3)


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
