"""Pricing a route that the user names."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, require_graph
from robustsp.labels import Label, label_column
from robustsp.result import Evaluation

NO_ARCS = np.empty(0, np.int32)


def evaluate(
    graph: IntervalGraph, nodes: Iterable[Label] | None = None, *, arcs: Iterable[int] | None = None
) -> Evaluation:
    """Price a route, given by its nodes or by its arc ids. Parallel arcs need the ids.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> evaluation = evaluate(graph, nodes=["s", "a", "t"])
    >>> evaluation.regret, evaluation.rival_nodes
    (12.0, ['s', 'b', 't'])
    """
    require_graph(graph)
    if nodes is not None and arcs is None:
        stops = [graph._labels.index(label) for label in label_column(nodes, "nodes")]
        if not stops:
            raise InputError("a route needs at least one node")
        source, route = stops[0], np.array([_arc_between(graph, *step) for step in pairwise(stops)], np.int32)
    elif arcs is not None and nodes is None:
        route = _open_arcs(graph, arcs)
        if not len(route):
            return describe(graph, None, NO_ARCS, 0.0, NO_ARCS)
        source = int(graph._tail[route[0]])
    else:
        raise InputError("give the route either as nodes or as arcs")
    _check_joined(graph, route)

    if not len(route) or graph._head[route[-1]] == source:
        return describe(graph, source, route, math.fsum(graph._upper[route]), NO_ARCS)
    with graph._workspace() as workspace:
        workspace.begin(source, graph._network_head[route[-1]])
        return describe(graph, source, route, *workspace.price(route))


def describe(
    graph: IntervalGraph, source: int | None, route: Indices, regret: float, rival: Indices
) -> Evaluation:
    """A priced route in the user's labels."""
    start = [] if source is None else graph._labels_of(slice(source, source + 1))
    worst_case_cost = math.fsum(graph._upper[route].tolist())
    return Evaluation(
        nodes=start + graph._labels_of(graph._head[route]),
        arcs=route.tolist(),
        regret=regret,
        best_case_cost=math.fsum(graph._lower[route].tolist()),
        worst_case_cost=worst_case_cost,
        rival_nodes=start + graph._labels_of(graph._head[rival]),
        rival_arcs=rival.tolist(),
        rival_cost=max(worst_case_cost - regret, 0.0),
    )


def _arc_between(graph: IntervalGraph, tail: int, head: int) -> int:
    arcs = graph._network.arcs_between(tail, graph._arrival[head])
    if len({(graph._lower[arc], graph._upper[arc]) for arc in arcs}) == 1:
        return arcs[0]
    step = "from {!r} to {!r}".format(*graph._labels_of(np.array([tail, head], np.int32)))
    if not arcs:
        raise InputError(f"no open arc leads {step}")
    raise InputError(f"the parallel arcs {arcs} all lead {step}: give the route as arcs")


def _open_arcs(graph: IntervalGraph, arcs: Iterable[int]) -> Indices:
    ids = graph._arc_ids(arcs)
    if len(closed := ids[graph._lower[ids] == np.inf]):
        raise InputError(f"arc {closed[0]} is closed")
    return ids


def _check_joined(graph: IntervalGraph, route: Indices) -> None:
    breaks = np.flatnonzero(graph._network_head[route[:-1]] != graph._tail[route[1:]])
    if len(breaks):
        first, second = route[breaks[0] : breaks[0] + 2]
        end, start = graph._labels_of(np.array([graph._head[first], graph._tail[second]]))
        if end == start:
            raise InputError(f"the route passes through zone {end!r}, which may only start or end it")
        raise InputError(f"arc {first} ends at {end!r}, but the next, arc {second}, starts at {start!r}")
