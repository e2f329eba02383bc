"""From places to nodes that a route joins."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from robustsp._core import Search
from robustsp._support.arrays import Floats
from robustsp._support.earth import metres_between
from robustsp.errors import InputError, NoPathError
from robustsp.graph import IntervalGraph, require_graph
from robustsp.labels import Label
from robustsp.maps.geography import require_geographic


@dataclass(frozen=True, kw_only=True)
class Snap:
    """A node, and how far it is from the place that was asked for."""

    node: Label
    metres: float


def snap(
    graph: IntervalGraph,
    *,
    source_at: tuple[float, float] | None = None,
    target_at: tuple[float, float] | None = None,
    source: Label | None = None,
    target: Label | None = None,
) -> tuple[Snap, Snap]:
    """The source and target nearest to two places, each (latitude, longitude), that a route joins.

    Nearest means that the two distances have the least sum, so a node in a cut-off car park is
    passed over unless the other end is there too. Either end can be given as a node instead.
    """
    require_graph(graph)
    # For each end, the distance of each node of the network; infinite once it is out of the running.
    metres = _candidates(graph, "source", source, source_at), _candidates(graph, "target", target, target_at)
    searches = Search(graph._network), Search(graph._network, backward=True)
    # A route ends at a zone's twin, and the twins are numbered after the nodes.
    owners = np.concatenate([np.arange(graph.node_count), graph._zones], dtype=np.int32)
    best: dict[int, tuple[int, float]] = {}
    least, side = math.inf, 0
    while metres[0].min() + metres[1].min() < least:
        near = int(metres[side].argmin())
        reached = searches[side].distances(near, graph._lower) < np.inf
        # The empty route joins a zone to its twin.
        partners = np.where(reached | (owners == owners[near]), metres[1 - side], np.inf)
        far = int(partners.argmin())
        if metres[side][near] + partners[far] < least:
            least = metres[side][near] + partners[far]
            best = {side: (near, metres[side][near]), 1 - side: (far, partners[far])}
        # A node that this one reaches is no nearer, and leads nowhere new.
        metres[side][reached] = np.inf
        side = 1 - side
    if not best:
        ends = ("any node with coordinates" if node is None else node for node in (source, target))
        raise NoPathError("no path leads from {} to {}".format(*ends))
    labels = graph._labels_of(owners[[best[0][0], best[1][0]]])
    return Snap(node=labels[0], metres=float(best[0][1])), Snap(node=labels[1], metres=float(best[1][1]))


def _candidates(graph: IntervalGraph, role: str, node: Label | None, place: object) -> Floats:
    if (node is None) == (place is None):
        raise InputError(f"give either {role} or {role}_at")
    metres = np.full(graph._network.node_count, np.inf)
    if node is not None:
        nodes, distances = np.array([graph._labels.index(node, role)]), np.zeros(1)
    else:
        latitude, longitude = check_place(place, f"{role}_at")
        points = require_geographic(graph, "snapping to a place")
        usable = (graph._lower < np.inf) & (graph._tail != graph._head)
        nodes = np.unique((graph._tail if role == "source" else graph._head)[usable])
        distances = np.nan_to_num(metres_between((longitude, latitude), points[nodes]), nan=np.inf)
    metres[nodes if role == "source" else graph._arrival[nodes]] = distances
    return metres


def check_place(place: Any, name: str) -> tuple[float, float]:
    try:
        latitude, longitude = place
    except (TypeError, ValueError):
        latitude = longitude = None
    if not (isinstance(latitude, Real) and isinstance(longitude, Real)):
        raise InputError(f"{name} must be two numbers, a latitude and a longitude, not {place!r}")
    if not (abs(float(latitude)) <= 90 and abs(float(longitude)) <= 180):
        raise InputError(
            f"{name} must be a latitude from -90 to 90 and then a longitude from -180 to 180, "
            f"not {latitude}, {longitude}"
        )
    return float(latitude), float(longitude)
