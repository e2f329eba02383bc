"""Checks a query, picks a method and builds the Result."""

import math
import sys
import time
from collections.abc import Callable
from typing import Literal, TypeAlias, TypeVar

from robustsp._clock import OutOfTime
from robustsp._support.checks import checked_number
from robustsp._support.memory import recoverable_shortage
from robustsp.errors import InputError
from robustsp.evaluate import describe
from robustsp.graph import IntervalGraph, Parts, parts_of
from robustsp.labels import NodeLabel
from robustsp.methods.benders.strategy import solve_classic, solve_fastest, solve_with_highs, solve_with_sweep
from robustsp.methods.progress import Limits, Progress
from robustsp.methods.query import Query
from robustsp.methods.repeats import settle_repeats
from robustsp.methods.tolls import without_tolls
from robustsp.places import Ends, Place, find_ends
from robustsp.result import Result, Round, Status


# The baselines are imported when they run, so that the default method starts without them.
def _solve_mip(query: Query) -> None:
    from robustsp.methods.baselines.methods import solve_mip

    solve_mip(query)


def _solve_by_ranking(query: Query) -> None:
    from robustsp.methods.baselines.methods import solve_by_ranking

    solve_by_ranking(query)


def _solve_by_branching(query: Query) -> None:
    from robustsp.methods.baselines.methods import solve_by_branching

    solve_by_branching(query)


Method: TypeAlias = Literal[
    "auto", "sweep", "benders", "benders-classic", "mip", "ranking", "branch-and-bound"
]
METHODS: dict[Method, Callable[[Query], None]] = {
    "auto": solve_fastest,
    "sweep": solve_with_sweep,
    "benders": solve_with_highs,
    "benders-classic": solve_classic,
    "mip": _solve_mip,
    "ranking": _solve_by_ranking,
    "branch-and-bound": _solve_by_branching,
}
# The others are there to compare with, and so get the network as the literature has it.
_ON_RUNS = ("auto", "sweep", "benders")
DEFAULT_MEMORY_LIMIT = 2 * 2**30

_Query = TypeVar("_Query", bound=Progress)
_Result = TypeVar("_Result", bound=Result)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. It carries the best route so far, for the command line to print."""

    result: Result


def solve(
    graph: IntervalGraph,
    source: NodeLabel | Place,
    target: NodeLabel | Place,
    method: Method = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    *,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    on_round: Callable[[Round], None] | None = None,
    trace: bool = False,
) -> Result:
    """Find the route in `graph` from `source` to `target` whose worst-case regret is least.

    Each end is a node, or a `Place`, which stands for the nearest point of the nearest road.
    Every `method` is exact; "auto" is the fastest, and docs/algorithm.md describes them all.
    The search stops early after `time_limit` seconds, when a compiled search would need more than
    `memory_limit` bytes, or once the bound is within the share `gap` of the regret. It always
    returns a real route, its exact regret and a valid lower bound. `on_round` is called with
    each entry of the history as it is made. With `trace`, the entries also hold their routes and rivals.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> result = solve(graph, "s", "t")
    >>> result.nodes, result.regret, result.status == "optimal"
    (['s', 'b', 't'], 6.0, True)
    """
    started = time.perf_counter()
    parts = parts_of(graph)
    limits = check_options(method, time_limit, gap, memory_limit)
    check_on_round(on_round)
    if trace not in (True, False):
        raise InputError(f"trace must be True or False, not {trace!r}")
    return solve_between(
        parts, find_ends(parts, source, target), method, limits, on_round, started, trace=trace
    )


def solve_between(
    parts: Parts,
    ends: Ends,
    method: Method,
    limits: Limits,
    on_round: Callable[[Round], None] | None = None,
    started: float | None = None,
    *,
    trace: bool = False,
) -> Result:
    """With ends that are already found, and options that are already checked."""
    started = time.perf_counter() if started is None else started

    def close_gap(query: Query) -> None:
        METHODS[method](query)
        if query.repeated:
            settle_repeats(query, METHODS[method])

    network = parts.network
    with (
        recoverable_shortage(),
        network.trip(ends.source, ends.target, None if method in _ON_RUNS else network.whole) as trip,
    ):
        query = Query(trip, limits, started, on_round, is_traced=trace)
        if free := without_tolls(query):
            query = Query(free, limits, started, on_round, is_traced=trace)
        return run_method(close_gap, query, lambda: _result(parts, ends, query, method))


def run_method(method: Callable[[_Query], None], query: _Query, result: Callable[[], _Result]) -> _Result:
    """Let the method improve the query until it is done, out of time or interrupted."""
    try:
        query.end_round("start")
        if not query.finished:
            method(query)
    except OutOfTime:
        query.stopped_by = Status.TIME_LIMIT
    except KeyboardInterrupt as cause:
        query.stopped_by = Status.INTERRUPTED
        interrupted = Interrupted()
        interrupted.result = result()
        raise interrupted from cause
    return result()


def check_on_round(on_round: object) -> None:
    if not callable(on_round) and on_round:
        raise InputError(f"on_round must be a function that takes a Round, not {on_round!r}")


def check_options(method: str, time_limit: float | None, gap: float, memory_limit: float | None) -> Limits:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    return Limits(
        seconds=_limit(time_limit, "time_limit"),
        gap=checked_number(gap, "gap", 0, 1),
        memory=int(min(_limit(memory_limit, "memory_limit"), sys.maxsize)),
    )


def _limit(value: object, name: str) -> float:
    return math.inf if value is None else checked_number(value, name, finite=False)


def _result(parts: Parts, ends: Ends, query: Query, method: str) -> Result:
    steps = query.trip.steps
    priced = describe(parts, ends, steps, steps.of(query.route), query.regret, steps.of(query.rival))
    return Result(
        **vars(priced),
        lower_bound=query.lower_bound,
        status=query.status,
        method=method,
        seconds=query.seconds,
        history=query.history,
    )._keeping(priced._excerpt)
