"""Positions for a small graph that has no coordinates."""

import numpy as np

from robustsp._core import Network, Search
from robustsp._support.arrays import Floats
from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of

_MOST_NODES = 500
_ROUNDS = 200


def require_small(graph: IntervalGraph) -> None:
    if graph.node_count > _MOST_NODES:
        raise InputError(
            f"a network without coordinates can be drawn up to {_MOST_NODES} nodes, and this has "
            f"{graph.node_count:,}; give a table of coordinates with {named('nodes')}"
        )


def layout(graph: IntervalGraph) -> Floats:
    """Points whose distances follow the number of arcs between their nodes (stress majorisation)."""
    require_small(graph)
    if graph.node_count < 2:
        return np.zeros((graph.node_count, 2))
    hops = _hops(graph)
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, 1e-10, hermitian=True)
    points = _classical_scaling(hops)
    for _ in range(_ROUNDS):
        pulls = weights * hops / np.maximum(np.abs(points[:, None] - points), 1e-9)
        points = inverse @ (pulls.sum(axis=1) * points - pulls @ points)
    # Lay the longest extent from left to right, with the first node in the left half.
    points = points * np.exp(-0.5j * np.angle(np.sum(points**2)))
    points = -points if points[0].real > 0 else points
    return np.column_stack([points.real, points.imag])


def _hops(graph: IntervalGraph) -> Floats:
    ones = np.ones(2 * graph.arc_count)
    tail, head = parts_of(graph).topology.tail, parts_of(graph).topology.head
    both_ways = np.append(tail, head), np.append(head, tail)
    search = Search(Network(graph.node_count, *both_ways, ones, ones))
    hops = np.array([search.distances(node, ones) for node in range(graph.node_count)])
    hops[hops == np.inf] = hops[hops < np.inf].max() + 1
    return hops


def _classical_scaling(hops: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.complex128]]:
    """A start, with each point as a complex number."""
    centring = np.eye(len(hops)) - 1 / len(hops)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    y, x = (vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))).T
    # Nodes with the same neighbours start on one spot, and would never part without a nudge.
    return np.asarray(x + 1j * y + 0.05 * np.exp(2.4j * np.arange(len(hops))))
