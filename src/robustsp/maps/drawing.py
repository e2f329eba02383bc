"""What a plot or a map shows: which nodes and arcs, where they lie, its ends' names, and whose data it is."""

import math

import numpy as np

from robustsp._core import Network, Search
from robustsp._support.arrays import Floats, Indices
from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, Parts, parts_of
from robustsp.network.ends import partly_driven
from robustsp.network.geometry import off_the_globe
from robustsp.network.topology import Topology
from robustsp.places import ROLES
from robustsp.result import Evaluation

_MOST_NODES = 500
_ROUNDS = 200
# Up to this many nodes, a network is drawn as a diagram, with arrows and every label.
_DIAGRAM_NODES = 40
# Up to this many arcs, the whole network is shown however short the route.
_OVERVIEW_ARCS = 1000
_BEND = 0.09

OSM_CREDIT = "\N{COPYRIGHT SIGN} OpenStreetMap contributors, ODbL"
# Columns that only data from OpenStreetMap has.
_OSM_COLUMNS = {"osmid", "osm_id", "osm_way_id"}


class Drawing:
    """`aspect` is the length of a unit of y in units of x."""

    def __init__(self, graph: IntervalGraph, result: Evaluation | None = None) -> None:
        self.graph, self.parts = graph, parts_of(graph)
        self.is_map = self.parts.geometry.has_coordinates
        self.is_diagram = graph.node_count <= _DIAGRAM_NODES
        given = self.parts.geometry.coordinates
        self.points = given if self.is_map and given is not None else layout(graph)
        is_flat = self.parts.geometry.is_projected or len(off_the_globe(self.points))
        self.is_geographic = self.is_map and not is_flat
        self._wraps = self.is_geographic and _spans_antimeridian(self.points[:, 0])
        self.points = self._unwrapped(self.points)
        self.aspect = 1.0
        self._bends = _bends(self.parts.topology) if self.is_diagram else None
        self._cuts = result._cuts() if result else ({}, {})
        if self._bends is not None:
            # Both directions of a street must pass through a landing on it.
            self._bends[[*self._cuts[0], *self._cuts[1]]] = 0

    def line(self, arc: int) -> Floats:
        topology, shapes = self.parts.topology, self.parts.geometry.shapes
        if self.is_map and shapes is not None and len(shapes[arc]) > 2:
            return self._unwrapped(shapes[arc])
        ends = self.points[[topology.tail[arc], topology.head[arc]]]
        if self._bends is None:
            return ends
        along, (dx, dy) = np.linspace(0, 1, 21)[:, None], ends[1] - ends[0]
        aside = self._bends[arc] * np.array([dy * self.aspect, -dx / self.aspect])
        return np.asarray(ends[0] + along * (dx, dy) + 4 * along * (1 - along) * aside)

    def driven(self, arcs: list[int]) -> list[Floats]:
        """The line of each arc of a route, but only between the trip's ends."""
        lines = list(map(self.line, arcs))
        for position, (_, start, end) in partly_driven(arcs, *self._cuts).items():
            lines[position] = self._unwrapped(self.parts.geometry.stretch(lines[position], start, end))
        return lines

    def ends(self, result: Evaluation) -> Floats:
        """The points of the source and the target."""
        points = self.points[[self.parts.labels.index(result.nodes[end]) for end in (0, -1)]]
        for end, cuts in enumerate(self._cuts):
            for arc, share in cuts.items():
                points[end] = self._unwrapped(self.parts.geometry.stretch(self.line(arc), share, share))[0]
        return points

    def frame(self, lines: list[Floats]) -> tuple[Floats, Floats]:
        """The corners of the view: around these lines in a large network, else around everything."""
        points = np.concatenate([np.empty((0, 2)), *lines])
        points = points[np.isfinite(points).all(axis=1)]
        close_up = self.graph.arc_count > _OVERVIEW_ARCS and len(points) and np.ptp(points, axis=0).any()
        if not close_up:
            points = np.concatenate([points, self.points[np.isfinite(self.points).all(axis=1)]])
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
        centre = (low + high) / 2
        if self.is_geographic:
            self.aspect = 1 / max(math.cos(math.radians(centre[1])), 0.01)
        size = (high - low) * (1, self.aspect)
        longest = size.max() or 0.01
        margin = 0.12 if close_up or self.is_diagram else 0.04
        # No slivers: the title and the legend need some width, and the colour bar some height.
        half = np.maximum(size / 2 + margin * longest, longest * np.array([0.45, 0.3])) / (1, self.aspect)
        return centre - half, centre + half

    def arcs_within(self, low: Floats, high: Floats) -> Indices:
        """The open arcs that come near this view."""
        topology, slack = self.parts.topology, (high - low) / 4
        ends = self.points[topology.tail], self.points[topology.head]
        near = (np.maximum(*ends) >= low - slack) & (np.minimum(*ends) <= high + slack)
        shown = near.all(axis=1) & (topology.lower < np.inf)
        if self.is_diagram:
            # A loop has no direction for its arrow.
            shown &= topology.tail != topology.head
        return np.flatnonzero(shown).astype(np.int32)

    def free_side(self, node: int) -> tuple[float, float]:
        """Where a label fits in a diagram: through the widest gap between the arcs around its node."""
        topology = self.parts.topology
        others = self.points[
            np.append(topology.head[topology.tail == node], topology.tail[topology.head == node])
        ]
        x, y = ((others - self.points[node]) * (1, self.aspect)).T
        angles = np.sort(np.arctan2(y, x)[np.hypot(x, y) > 0])
        if not len(angles):
            return 0, 1
        gaps = np.diff(angles, append=angles[0] + 2 * math.pi)
        angle = angles[gaps.argmax()] + gaps.max() / 2
        return math.cos(angle), math.sin(angle)

    def _unwrapped(self, points: Floats) -> Floats:
        return np.column_stack([points[:, 0] % 360, points[:, 1]]) if self._wraps else points


def _spans_antimeridian(longitudes: Floats) -> bool:
    known = longitudes[np.isfinite(longitudes)]
    return bool(np.ptp(known) > 180 > np.ptp(known % 360))


def _bends(topology: Topology) -> Floats:
    """How far each arc bows to its right, so that parallel and opposite arcs can be told apart."""
    arcs: dict[tuple[int, int], list[int]] = {}
    for arc, ends in enumerate(zip(topology.tail.tolist(), topology.head.tolist(), strict=True)):
        arcs.setdefault(ends, []).append(arc)
    bends = np.zeros(len(topology.tail))
    for (tail, head), group in arcs.items():
        first = 0.5 if (head, tail) in arcs else (1 - len(group)) / 2
        bends[group] = _BEND * (first + np.arange(len(group)))
    return bends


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
    # Nodes with the same neighbours start on one spot, and would never separate without a nudge.
    return np.asarray(x + 1j * y + 0.05 * np.exp(2.4j * np.arange(len(hops))))


def credit_for(parts: Parts, given: str) -> str:
    """The user's text, and what OpenStreetMap's licence asks for if the network is known to be from there."""
    if "openstreetmap" in given.casefold() or not _is_from_osm(parts):
        return given
    return f"{given}; {OSM_CREDIT}" if given else OSM_CREDIT


def _is_from_osm(parts: Parts) -> bool:
    columns = (parts.attributes.account or {}).get("columns", ())
    return parts.attributes.roads is not None or any(
        column["name"].casefold() in _OSM_COLUMNS
        or (column["name"].casefold() == "highway" and {"road class", "access"} & {*column["used_for"]})
        for column in columns
    )


def end_streets(parts: Parts, result: Evaluation) -> dict[str, str]:
    """For the source and the target, the street on which the route starts or ends; "" if that has no name."""
    streets, landings = parts.attributes.streets, (result.source_landing, result.target_landing)
    names = {}
    for role, landing, arcs in zip(ROLES, landings, (result.arcs[:1], result.arcs[-1:]), strict=True):
        driven = str(streets[arcs[0]]) if arcs and streets is not None else ""
        names[role] = (landing and landing.street) or driven
    return names
