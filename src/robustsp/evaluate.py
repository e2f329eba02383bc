"""Pricing a route that the user names, and putting any priced route in the user's terms."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.answer.excerpt import excerpt_of
from robustsp.errors import InputError, SolverError
from robustsp.graph import IntervalGraph, Parts, parts_of
from robustsp.labels import NodeLabel, label_column
from robustsp.network.ends import partly_driven
from robustsp.network.pricing import price
from robustsp.network.topology import Topology
from robustsp.network.trip import NO_ARCS, Steps, Trip
from robustsp.places import ROLES, Ends, Place, find_ends
from robustsp.result import Evaluation


def evaluate(
    graph: IntervalGraph,
    nodes: Iterable[NodeLabel] | None = None,
    *,
    arcs: Iterable[int] | None = None,
    source: Place | None = None,
    target: Place | None = None,
) -> Evaluation:
    """Price a route in `graph`, given by its `nodes` or by the ids of its `arcs`. Parallel arcs need the ids.

    If it starts or ends inside an arc, give that `Place` as the `source` or the `target`, as to `solve`.
    A route that breaks a turn rule is refused, with an error that names the turn.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> evaluation = evaluate(graph, nodes=["s", "a", "t"])
    >>> evaluation.regret, evaluation.rival_nodes
    (12.0, ['s', 'b', 't'])
    """
    parts = parts_of(graph)
    topology = parts.topology
    if nodes is not None and arcs is None:
        stops = [parts.labels.index(label) for label in label_column(nodes, "nodes")]
        if not stops:
            raise InputError("a route needs at least one node")
        choices = [_arcs_between(parts, *step) for step in pairwise(stops)]
    elif arcs is not None and nodes is None:
        route = _open_arcs(topology, arcs)
        if not len(route) and not (source and target):
            return _without_nodes(parts)
        choices = [[arc] for arc in route.tolist()]
        stops = [*topology.tail[route[:1]].tolist(), *topology.head[route].tolist()]
    else:
        raise InputError("give the route either as nodes or as arcs")

    ends = _ends_of(parts, stops, choices, (source, target))
    route = _legal_route(parts, choices, ends)
    with parts.network.trip(ends.source, ends.target, loose_nodes=np.array(stops, np.int32)) as trip:
        return priced(parts, ends, trip, trip.steps.along(route))


def priced(parts: Parts, ends: Ends, trip: Trip, route: Indices) -> Evaluation:
    """The route is of steps, each of which must be an arc by itself in the trip's network."""
    rival = trip.steps.of(price(trip, trip.steps.arcs_for(route))[1])
    return describe(parts, ends, trip.steps, route, trip.steps.regret_against(route, rival), rival)


def describe(
    parts: Parts, ends: Ends, steps: Steps, route: Indices, regret: float, rival: Indices
) -> Evaluation:
    """A priced route of steps, in the user's labels and arc ids."""
    if not (steps.are_legal(route) and steps.are_legal(rival)):
        raise SolverError("a route with a forbidden U-turn was about to be returned")
    topology, arcs, rival_arcs = parts.topology, steps.user_arcs(route), steps.user_arcs(rival)

    def nodes_along(arcs: Indices) -> list[NodeLabel]:
        if len(arcs):
            return topology.labels.of(
                np.concatenate([topology.tail.take(arcs[:1]), topology.head.take(arcs)])
            )
        node = ends.source if isinstance(ends.source, int) else int(topology.tail[min(ends.source)])
        return topology.labels.of(slice(node, node + 1))

    worst_case_cost = math.fsum(steps.costs(topology.upper, route).tolist())
    return Evaluation(
        nodes=nodes_along(arcs),
        arcs=arcs.tolist(),
        regret=regret,
        best_case_cost=math.fsum(steps.costs(topology.lower, route).tolist()),
        worst_case_cost=worst_case_cost,
        rival_nodes=nodes_along(rival_arcs),
        rival_arcs=rival_arcs.tolist(),
        rival_cost=max(worst_case_cost - regret, 0.0),
        source_landing=ends.source_landing,
        target_landing=ends.target_landing,
    )._keeping(excerpt_of(parts, (ends.source, ends.target), arcs, rival_arcs))


def _without_nodes(parts: Parts) -> Evaluation:
    lists: dict[str, Any] = {name: [] for name in ("nodes", "arcs", "rival_nodes", "rival_arcs")}
    nothing = Evaluation(**lists, regret=0.0, best_case_cost=0.0, worst_case_cost=0.0, rival_cost=0.0)
    return nothing._keeping(excerpt_of(parts, (None, None), NO_ARCS, NO_ARCS))


def _ends_of(
    parts: Parts, stops: list[int], choices: list[list[int]], places: tuple[Place | None, Place | None]
) -> Ends:
    """Those of the route, or where its places land. This drops the choices that do not pass there."""
    for role, place in zip(ROLES, places, strict=True):
        if not isinstance(place, Place | None):
            raise InputError(f"{role} must be a Place, not {place!r}; the route names its own nodes")
    own = stops[:1], stops[-1:]
    given = (place or parts.labels.of(np.array(stop))[0] for place, stop in zip(places, own, strict=True))
    ends = find_ends(parts, *given)
    for role, end, stop, step in zip(ROLES, (ends.source, ends.target), own, (0, -1), strict=True):
        if not choices:
            is_there = ends.source == ends.target
        elif isinstance(end, dict):
            choices[step] = [arc for arc in choices[step] if arc in end]
            is_there = bool(choices[step])
        else:
            is_there = [end] == stop
        if not is_there:
            spot = parts.network.name_of(end)
            raise InputError(f"the {role} lands on {spot}, but the route has another {role}")
    return ends


def _arcs_between(parts: Parts, tail: int, head: int) -> list[int]:
    if not (arcs := parts.network.arcs_between(tail, head)):
        raise InputError(
            "no open arc leads from {!r} to {!r}".format(*parts.labels.of(np.array([tail, head])))
        )
    return arcs


def _legal_route(parts: Parts, choices: list[list[int]], ends: Ends) -> Indices:
    """The one legal way of taking an arc from each of the choices, but for arcs of equal costs."""
    topology, network = parts.topology, parts.network
    firsts = [arcs[0] for arcs in choices]
    network.check_joined(np.array(firsts, np.int32))
    if choices and network.rules:
        choices = network.rules.legal_choices(choices, partly_driven(firsts, ends.source, ends.target))
    for arcs in choices:
        if len(arcs) > 1 and len({(topology.lower[arc], topology.upper[arc]) for arc in arcs}) > 1:
            tail, head = parts.labels.of(np.array([topology.tail[arcs[0]], topology.head[arcs[0]]]))
            raise InputError(
                f"the parallel arcs {sorted(arcs)} all lead from {tail!r} to {head!r}: give the route as arcs"
            )
    return np.array([arcs[0] for arcs in choices], np.int32)


def _open_arcs(topology: Topology, arcs: Iterable[int]) -> Indices:
    ids = topology.checked_arcs(arcs)
    if len(closed := ids[topology.lower[ids] == np.inf]):
        raise InputError(f"arc {closed[0]} is closed")
    return ids
