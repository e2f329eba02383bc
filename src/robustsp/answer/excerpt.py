"""The little that a result keeps of its graph, to name and draw its route and its rival."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats, Indices
from robustsp.graph import Parts
from robustsp.network.ends import End, Stretch, partly_driven
from robustsp.network.geometry import runs


class Excerpt(NamedTuple):
    """Each column has the route's arcs, and then the rival's. Pickles hold these fields by name."""

    # In the route's worst case, but that an arc of both has its cost there only among the route's.
    costs: Floats
    streets: NDArray[Any] | None
    unit: str | None
    # The x and y of the source, and then of each arc's head.
    stops: Floats | None
    # The points of all shapes, and how many each arc has.
    points: Floats | None
    counts: NDArray[np.intp] | None
    crs: str | None


def excerpt_of(parts: Parts, ends: tuple[End | None, End | None], route: Indices, rival: Indices) -> Excerpt:
    """Of an arc in which the trip starts or ends, it holds only what is driven. An end is None if unknown."""
    topology, attributes = parts.topology, parts.attributes
    arcs = np.concatenate([route, rival], dtype=np.intp)
    costs = np.concatenate([topology.upper[route], topology.lower[rival]])
    stretches: dict[int, Stretch] = {}
    if any(isinstance(end, dict) for end in ends):
        stretches = partly_driven(route.tolist(), *ends)
        stretches |= {len(route) + at: each for at, each in partly_driven(rival.tolist(), *ends).items()}
    for position, stretch in stretches.items():
        costs[position] *= stretch.end - stretch.start
    streets = None if attributes.streets is None else attributes.streets[arcs]
    drawing = _drawing(parts, ends[0], arcs, stretches)
    return Excerpt(costs, streets, attributes.unit, *drawing, parts.geometry.crs)


def _drawing(
    parts: Parts, source: End | None, arcs: NDArray[np.intp], stretches: dict[int, Stretch]
) -> tuple[Floats | None, Floats | None, NDArray[np.intp] | None]:
    """The stops, the points and their counts."""
    topology, geometry = parts.topology, parts.geometry
    if geometry.coordinates is None:
        return None, None, None

    def line(arc: int, start: float, end: float) -> Floats:
        return geometry.stretch(parts.arc_points(arc), start, end)

    stops = geometry.coordinates.take(topology.head[arcs], axis=0)
    lines = {position: line(*stretch) for position, stretch in stretches.items()}
    for position, points in lines.items():
        if stretches[position].end < 1:
            stops[position] = points[-1]
    if isinstance(source, dict):
        arc, share = next(iter(source.items()))
        stops = np.concatenate([line(arc, share, share)[:1], stops])
    elif source is not None:
        stops = np.concatenate([geometry.coordinates[source, None], stops])
    if geometry.shapes is None:
        return stops, None, None
    chosen, counts = runs(geometry.shapes.first, arcs)
    points, firsts = geometry.shapes.points.take(chosen, axis=0), np.cumsum(counts) - counts
    for position in sorted(lines, reverse=True):
        first, last = firsts[position], firsts[position] + counts[position]
        points = np.concatenate([points[:first], lines[position], points[last:]])
        counts[position] = len(lines[position])
    return stops, points, counts
