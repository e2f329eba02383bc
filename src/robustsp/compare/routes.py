"""`compare`: finds each rule's route for one trip, prices it, and replays it in observed scenarios."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustsp._support.arrays import Indices
from robustsp._support.checks import checked_number
from robustsp.compare.budget import budget_cost, budget_route
from robustsp.compare.comparison import ComparedRoute, Comparison
from robustsp.evaluate import priced
from robustsp.graph import IntervalGraph, parts_of
from robustsp.labels import NodeLabel
from robustsp.methods.scenarios.observed import Observed
from robustsp.methods.scenarios.query import worst_mean
from robustsp.places import Ends, Place, find_ends
from robustsp.result import Round
from robustsp.scenario_result import worst_count
from robustsp.scenario_solve import optional_worst, solve_observed
from robustsp.solve import DEFAULT_MEMORY_LIMIT, Method, check_on_round, check_options, solve_between


def compare(
    graph: IntervalGraph,
    source: NodeLabel | Place,
    target: NodeLabel | Place,
    *,
    budget: float | None = None,
    scenarios: ArrayLike | None = None,
    worst: float | None = None,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    on_round: Callable[[Round], None] | None = None,
) -> Comparison:
    """Price the min-max regret route and those that are best at lower, midpoint and upper costs.

    `budget` adds the route that is best when at most that many arcs take their upper cost.
    `scenarios` has a row of observed costs for each scenario, a column for each arc and NaN for
    gaps; every route is replayed in them. `worst` adds the route that is best at their mean costs,
    and the one that `solve_scenarios` finds with that share. `graph`, `source`, `target`, `method`,
    `time_limit`, `gap`, `memory_limit` and `on_round` are as for `solve`.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> {name: route.regret for name, route in compare(graph, "s", "t").routes.items()}
    {'regret': 6.0, 'lower': 12.0, 'midpoint': 6.0, 'upper': 6.0}
    """
    parts = parts_of(graph)
    budget, worst = check_budget(budget), optional_worst(worst, scenarios is not None)
    observed = None if scenarios is None else Observed(graph, scenarios)
    limits = check_options(method, time_limit, gap, memory_limit)
    check_on_round(on_round)
    ends = find_ends(parts, source, target)
    result = solve_between(parts, ends, method, limits, on_round)
    scenario_result, observed_routes = None, {}
    if observed and worst is not None:
        scenario_result = solve_observed(observed, ends, worst, limits, on_round)
        with observed.trip(ends.source, ends.target) as seen:
            observed_routes["mean"] = seen.trip.steps.of(seen.mean_route())
            observed_routes["scenarios"] = seen.trip.steps.along(np.array(scenario_result.arcs, np.int32))

    # A budget counts the user's arcs, so none may be part of a run.
    with parts.network.trip(ends.source, ends.target, parts.network.whole) as trip:
        workspace, steps = trip.workspace, trip.steps
        routes = {
            "regret": steps.along(np.array(result.arcs, np.int32)),
            "lower": steps.of(workspace.shortest_path(trip.arcs.lower)[0]),
            "midpoint": steps.of(workspace.midpoint_route()),
            "upper": steps.of(workspace.shortest_path(trip.arcs.upper)[0]),
        }
        if budget is not None:
            routes["budget"] = steps.of(budget_route(trip.arcs, workspace, budget))
        routes |= observed_routes
        replays = replay(observed, ends, routes, worst) if observed else {}
        compared = {}
        for name, route in routes.items():
            each = priced(parts, ends, trip, route)
            compared[name] = ComparedRoute(
                **vars(each),
                midpoint_cost=(each.best_case_cost + each.worst_case_cost) / 2,
                budget_cost=None if budget is None else budget_cost(trip.arcs, steps.arcs_for(route), budget),
                **replays.get(name, {}),
            )._keeping(each._excerpt)
    return Comparison(
        routes=compared,
        result=result,
        budget=budget,
        scenario_count=len(observed.costs) if observed else 0,
        gap_count=observed.gap_count if observed else 0,
        scenario_result=scenario_result,
    )


def check_budget(budget: object) -> float | None:
    return None if budget is None else checked_number(budget, "budget")


def replay(
    observed: Observed, ends: Ends, routes: dict[str, Indices], worst: float | None
) -> dict[str, dict[str, Any]]:
    """The realised figures of routes of steps, by the names of their fields."""
    with observed.trip(ends.source, ends.target) as trip:
        least = trip.least_costs()
        realised = {name: trip.path_costs(trip.trip.steps.arcs_for(route)) for name, route in routes.items()}
    figures = {}
    for name, costs in realised.items():
        regrets = np.maximum(costs - least, 0)
        figures[name] = {
            "mean_realised_cost": float(costs.mean()),
            "mean_realised_regret": float(regrets.mean()),
            "max_realised_regret": float(regrets.max()),
        }
        if worst is not None:
            figures[name]["tail_realised_regret"] = worst_mean(regrets, worst_count(worst, len(regrets)))
    return figures
