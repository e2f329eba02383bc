"""Choose routes on the training set, and judge them on the test set."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustsp._support.arrays import Floats
from robustsp._support.checks import checked_whole
from robustsp._support.memory import recoverable_shortage
from robustsp._support.messages import named, warn
from robustsp._support.progress import progress
from robustsp._support.text import count, observed_unit
from robustsp.backtesting.report import Backtest, Figure, TestedRule, advise, keywords
from robustsp.backtesting.resampling import (
    MEASURES,
    Jackknife,
    day_correlation,
    errors_needed,
    standard_error,
    widening,
)
from robustsp.backtesting.rules import Chooser, Rule, checked_rules, with_bounds
from robustsp.backtesting.split import Days, ScenarioSet, check_apart, halves, scenario_set
from robustsp.backtesting.trips import given_trips, random_trips
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of, require_graph
from robustsp.methods.scenarios.observed import Observed
from robustsp.solve import DEFAULT_MEMORY_LIMIT, check_options

DEFAULT_TRIPS = 200
# A change below this share of the mean time may be rounding.
_ROUNDING = 1e-12


def backtest(
    graph: IntervalGraph,
    scenarios: ArrayLike,
    *,
    test: ArrayLike | None = None,
    days: Days = None,
    test_days: Days = None,
    trips: int | None = None,
    pairs: Any = None,
    try_percentiles: Iterable[Sequence[float]] = ((0, 100), (10, 90), (25, 75)),
    try_worst: Iterable[float] = (0, 0.1, 0.25, 0.5),
    seed: int = 0,
    time_limit: float | None = 10.0,
    gap: float = 0.0,
) -> Backtest:
    """Find out which rule gives the best routes in `graph` on days that it has not seen.

    `scenarios` is as for `solve_scenarios`. A random half of its days chooses the routes and the other
    judges them; or all of it chooses, and the array `test` judges. Where `read_scenarios` did not find
    the days, `days` and `test_days` give one for each row, or the number of rows in a day.
    The trips are so many random `trips` (default: 200), or `pairs` as for `solve_many`.
    The mean route is set against intervals between each pair in `try_percentiles`, and `solve_scenarios`
    with each share in `try_worst`. `seed` fixes all that is random. `time_limit` and `gap` are for
    each solve.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> usual, jam = [2, 3, 2, 3], [9, 3, 5, 3]
    >>> backtest(graph, ([usual] * 9 + [jam]) * 10, days=10, pairs=[("s", "t")])
    <Backtest of 8 rules: use worst 25%>
    """
    require_graph(graph)
    rules = checked_rules(try_percentiles, try_worst)
    limits = check_options("auto", time_limit, gap, DEFAULT_MEMORY_LIMIT)
    seed, wanted = checked_whole(seed, "seed"), check_trips(trips, pairs is not None)
    for_days, for_trips, for_draws = np.random.default_rng(seed).spawn(3)
    with recoverable_shortage():
        training, held_out = _training_and_test(graph, scenarios, test, days, test_days, for_days)
        given, graph = graph, _as_trained(graph, training.costs, held_out.costs)
        ends = random_trips(graph, wanted, for_trips) if pairs is None else given_trips(graph, pairs)
        jackknife, chooser = Jackknife(held_out.blocks()), Chooser(graph, training.costs, rules, limits)
        tallies = _judge(chooser, Observed(graph, held_out.filled_by_day()), ends, jackknife)

    # Given pairs may be all the trips that matter, however few.
    freedom = jackknife.freedom if pairs is not None else min(jackknife.freedom, len(ends) - 1)
    tested, needed, correlation = _tested(rules, jackknife, tallies, freedom, for_draws)
    recommended, advice = advise(tested, needed, keywords, "solve_scenarios with worst=1")
    source, target = map(str, parts_of(graph).labels.of(np.array(ends[0])))
    return Backtest(
        rules={rule.name: rule for rule in tested},
        recommended=recommended,
        advice=advice,
        errors_needed=needed,
        trip_count=len(ends),
        training_count=len(training.costs),
        test_count=len(held_out.costs),
        training_days=training.day_names,
        test_days=held_out.day_names,
        gap_count=training.gap_count + held_out.gap_count,
        seed=seed,
        day_correlation=correlation,
        first_trip=(source, target),
        cost_unit=_unit(given, graph),
    )


def check_trips(trips: object, has_pairs: bool) -> int:
    if trips is not None and has_pairs:
        raise InputError(f"{named('trips')} counts random trips, so it cannot take {named('pairs')}")
    return DEFAULT_TRIPS if trips is None else checked_whole(trips, "trips", 1)


def _training_and_test(
    graph: IntervalGraph, scenarios: Any, test: Any, days: Days, test_days: Days, rng: np.random.Generator
) -> tuple[ScenarioSet, ScenarioSet]:
    whole = scenario_set(graph, scenarios, days, "days")
    if test is None:
        if test_days is not None:
            raise InputError(f"{named('test_days')} needs {named('test')}")
        return halves(whole, rng)
    try:
        held_out = scenario_set(graph, test, test_days, "test_days")
    except InputError as error:
        raise InputError(f"in {named('test').removesuffix('=')}: {error}") from None
    check_apart(whole, held_out)
    return whole, held_out


def _as_trained(graph: IntervalGraph, training: Floats, test: Floats) -> IntervalGraph:
    """The graph without what its intervals may know of the test set.

    Each arc with a training reading costs their mean, which stands in if the test set has none.
    """
    readings, is_open = np.count_nonzero(~np.isnan(training), axis=0), graph.lower < np.inf
    is_trained, is_tested = (readings > 0) & is_open, ~np.isnan(test).all(axis=0) & is_open
    for name, is_seen in (("choose", is_trained), ("judge", is_tested)):
        if not is_seen.any():
            raise InputError(f"the scenarios that {name} the routes hold no observation of any open arc")
    if closed := np.count_nonzero(is_tested & ~is_trained):
        warn(f"closed {count(int(closed), 'arc')} that only the test set has readings of")
    means = np.divide(np.nansum(training, 0), readings, out=np.full(len(readings), np.inf), where=is_trained)
    return with_bounds(graph, means, is_trained | is_tested)


def _unit(given: IntervalGraph, trained: IntervalGraph) -> str | None:
    """The network's unit, unless the readings are too unlike its intervals to share it."""
    is_open = trained.lower < np.inf
    totals = (float(costs[is_open].sum()) for costs in (trained.lower, given.lower, given.upper))
    return observed_unit(parts_of(given).attributes.unit, *totals)


def _judge(chooser: Chooser, test: Observed, trips: list[tuple[int, int]], jackknife: Jackknife) -> Any:
    """Give the jackknife every trip, and return each rule's numbers of differing and unproven routes."""
    parts = parts_of(test.graph)
    tallies = np.zeros((), int)
    with progress("backtest", len(trips), " trips") as advance:
        for ends in trips:
            routes = chooser.routes(*parts.labels.of(np.array(ends)))
            with test.trip(*ends) as trip:
                least = trip.least_costs()
                figures = {
                    key: jackknife.figures(trip.path_costs(route), least)
                    for key, route in {route.tobytes(): route for route, _ in routes}.items()
                }
            jackknife.add_trip(np.array([figures[route.tobytes()] for route, _ in routes]))
            tallies = tallies + [(not np.array_equal(route, routes[0][0]), cut) for route, cut in routes]
            advance(1)
    return tallies.tolist()


def _tested(
    rules: list[Rule],
    jackknife: Jackknife,
    tallies: list[list[int]],
    freedom: float,
    rng: np.random.Generator,
) -> tuple[list[TestedRule], float | None, float]:
    """Each rule against the first, the standard errors by which it must win, and the days' correlation."""
    values, deviations = jackknife.values, jackknife.deviations
    changes, deviations = values - values[0], deviations - deviations[0]
    for differences in (changes, deviations):
        differences[np.abs(differences) <= _ROUNDING * values[0, MEASURES.index("mean_cost")]] = 0
    # Every day has a part in the mean, so that shows the correlation better than the tail's few days do.
    by_day = deviations[..., : jackknife.groups]
    correlation = day_correlation(by_day[:, MEASURES.index("mean_regret")])
    by_day *= widening(correlation)
    needed = errors_needed(deviations[:, MEASURES.index("tail_regret")], freedom, rng) if freedom else None
    tested = []
    for rule, (differing, unproven), *rows in zip(rules, tallies, values, changes, deviations, strict=True):
        figures: dict[str, Any] = {
            name: Figure(float(value), float(change), standard_error(terms))
            for name, value, change, terms in zip(MEASURES, *rows, strict=True)
        }
        tail = figures["tail_regret"]
        wins = needed is not None and tail.change + needed * tail.standard_error < 0
        tested.append(
            TestedRule(
                **vars(rule),
                **figures,
                differing_trips=differing,
                unproven_trips=unproven,
                beats_mean_route=wins,
            )
        )
    return tested, needed, correlation
