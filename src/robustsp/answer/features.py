"""The line of a route or its rival, as a GeoJSON feature (RFC 7946)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp.answer.excerpt import Excerpt
from robustsp.errors import InputError
from robustsp.labels import NodeLabel
from robustsp.network.geometry import Geometry, off_the_globe


def feature(
    excerpt: Excerpt, first: int, role: str, nodes: list[NodeLabel], arcs: list[int], figures: dict[str, Any]
) -> dict[str, Any]:
    """Its arcs are those of the excerpt from `first` on."""
    return {
        "type": "Feature",
        "geometry": _geometry(excerpt, first, role, nodes) if nodes else None,
        "properties": {"role": role, **figures, "nodes": list(map(str, nodes)), "arcs": list(arcs)},
    }


def _geometry(excerpt: Excerpt, first: int, role: str, nodes: list[NodeLabel]) -> dict[str, Any]:
    strands = line_strands(excerpt, first, role, nodes)
    if len(strands) > 1:
        return {"type": "MultiLineString", "coordinates": strands}
    if len(strands[0]) == 1:
        return {"type": "Point", "coordinates": strands[0][0]}
    return {"type": "LineString", "coordinates": strands[0]}


def line_strands(excerpt: Excerpt, first: int, role: str, nodes: list[NodeLabel]) -> list[list[list[float]]]:
    """The points in degrees, cut where they cross the antimeridian. An empty route has one point."""
    assert excerpt.stops is not None
    stops = excerpt.stops[[0, *range(first + 1, first + len(nodes))]]
    lines = [stops[arc : arc + 2] for arc in range(len(nodes) - 1)]
    if excerpt.points is not None and excerpt.counts is not None:
        shapes = np.split(excerpt.points, np.cumsum(excerpt.counts))[first:]
        lines = [shape if len(shape) else line for line, shape in zip(lines, shapes, strict=False)]
    points = _joined(lines) if lines else stops
    if np.isnan(points).any():
        node = nodes[np.isnan(stops).any(axis=1).argmax()]
        raise InputError(
            f"GeoJSON needs the coordinates of node {node!r}, which is on the {role} but has none"
        )
    points = Geometry(crs=excerpt.crs).in_degrees(points, "GeoJSON")
    if len(strays := off_the_globe(points)):
        raise InputError(
            f"GeoJSON needs longitude and latitude, but the shape of the {role} has the point "
            f"{tuple(points[strays[0]].tolist())}; convert the arcs' geometry to WGS 84 degrees"
        )
    return _cut_at_antimeridian(points.tolist())


def _joined(lines: list[Floats]) -> Floats:
    """One line through these, without the point that each shares with the next."""
    points = np.concatenate(lines)
    return np.delete(points, np.flatnonzero((points[1:] == points[:-1]).all(axis=1)), axis=0)


def _cut_at_antimeridian(points: list[list[float]]) -> list[list[list[float]]]:
    """Uncut, a step from 179 to -179 degrees would be drawn the long way round the world."""
    strands = [[points[0]]]
    for (x, y), (next_x, next_y) in pairwise(points):
        if abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            span = next_x + 2 * edge - x
            crossing = y + (next_y - y) * (edge - x) / span if span else y
            strands[-1].append([edge, crossing])
            strands.append([[-edge, crossing]])
        strands[-1].append([next_x, next_y])
    return strands
