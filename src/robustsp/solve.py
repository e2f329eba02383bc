"""Checks a query, picks a method and builds the Result."""

import math
import sys
import time
from collections.abc import Callable

from robustsp.methods import baselines
from robustsp.methods import benders
from robustsp._clock import OutOfTime
from robustsp._support.checks import checked_number
from robustsp.errors import InputError, NoPathError
from robustsp.evaluate import describe
from robustsp.graph import IntervalGraph, require_graph
from robustsp.labels import Label
from robustsp._support.memory import recoverable_shortage
from robustsp.methods.query import Arcs, Limits, Query
from robustsp.result import Result, Round, Status

METHODS = benders.METHODS | baselines.METHODS
DEFAULT_MEMORY_LIMIT = 2 * 2**30


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. It carries the best route so far, for the command line to print."""

    result: Result


def solve(
    graph: IntervalGraph,
    source: Label,
    target: Label,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0.0,
    *,
    memory_limit: float | None = DEFAULT_MEMORY_LIMIT,
    on_round: Callable[[Round], None] | None = None,
) -> Result:
    """Find the route from source to target whose worst-case regret is least.

    The search stops early after `time_limit` seconds, when a compiled search would need more than
    `memory_limit` bytes, or once the bound is within the share `gap` of the regret. It always
    returns a real route, its exact regret and a valid lower bound. `on_round` is called with
    each entry of the history as it is made.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> result = solve(graph, "s", "t")
    >>> result.nodes, result.regret, result.status == "optimal"
    (['s', 'b', 't'], 6.0, True)
    """
    started = time.perf_counter()
    require_graph(graph)
    limits = check_options(method, time_limit, gap, memory_limit)
    if not callable(on_round) and on_round:
        raise InputError(f"on_round must be a function that takes a Round, not {on_round!r}")
    start, end = graph._labels.index(source, "source"), graph._labels.index(target, "target")
    end = start if end == start else int(graph._arrival[end])

    with recoverable_shortage(), graph._workspace() as workspace:
        if not workspace.begin(start, end):
            raise NoPathError(f"no path leads from {source} to {target}")
        arcs = Arcs(graph._tail, graph._network_head, graph._lower, graph._upper)
        query = Query(arcs, workspace, (start, end), limits, started, on_round)
        try:
            query.end_round("start")
            if not query.finished:
                METHODS[method](query)
        except OutOfTime:
            query.stopped_by = Status.TIME_LIMIT
        except KeyboardInterrupt as cause:
            query.stopped_by = Status.INTERRUPTED
            interrupted = Interrupted()
            interrupted.result = _result(graph, query, method)
            raise interrupted from cause
    return _result(graph, query, method)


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


def _result(graph: IntervalGraph, query: Query, method: str) -> Result:
    return Result(
        **vars(describe(graph, query.source, query.route, query.regret, query.rival)),
        lower_bound=query.lower_bound,
        status=query.status,
        method=method,
        seconds=query.seconds,
        history=query.history,
    )
