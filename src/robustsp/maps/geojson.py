"""A route and its rival as GeoJSON (RFC 7946)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, Parts, parts_of
from robustsp.labels import NodeLabel
from robustsp.maps.geography import in_degrees, require_geographic
from robustsp.parts.geometry import off_the_globe
from robustsp.result import Evaluation, Result, require_route
from robustsp.scenario_result import ScenarioResult


def to_geojson(graph: IntervalGraph, result: Evaluation) -> dict[str, Any]:
    """A FeatureCollection of two lines, the route of `result` and its rival, ready for `json.dump`.

    They follow the streets where `graph` has their shapes. Labels are given as text.
    """
    require_route(graph, result)
    require_geographic(parts_of(graph), "GeoJSON")
    figures = {name: getattr(result, name) for name in ("regret", "best_case_cost", "worst_case_cost")}
    if isinstance(result, Result):
        figures |= {"lower_bound": result.lower_bound, "status": result.status.value}
    if isinstance(result, ScenarioResult):
        names = ("worst", "mean_cost", "mean_regret", "max_regret", "worst_scenario")
        figures |= {name: getattr(result, name) for name in names}
    return {
        "type": "FeatureCollection",
        "features": [
            _feature(graph, "route", result.nodes, result.arcs, figures),
            _feature(
                graph, "rival", result.rival_nodes, result.rival_arcs, {"rival_cost": result.rival_cost}
            ),
        ],
    }


def _feature(
    graph: IntervalGraph, role: str, nodes: list[NodeLabel], arcs: list[int], figures: dict[str, Any]
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": _geometry(parts_of(graph), role, nodes, arcs),
        "properties": {"role": role, **figures, "nodes": list(map(str, nodes)), "arcs": list(arcs)},
    }


def _geometry(parts: Parts, role: str, nodes: list[NodeLabel], arcs: list[int]) -> dict[str, Any] | None:
    if not nodes:
        return None
    assert parts.geometry.coordinates is not None
    stops = parts.geometry.coordinates[[parts.labels.index(node) for node in nodes]]
    points = _joined(list(map(parts.arc_points, arcs))) if arcs else stops
    if np.isnan(points).any():
        node = nodes[np.isnan(stops).any(axis=1).argmax()]
        raise InputError(
            f"GeoJSON needs the coordinates of node {node!r}, which is on the {role} but has none"
        )
    points = in_degrees(parts, points, "GeoJSON")
    if len(strays := off_the_globe(points)):
        raise InputError(
            f"GeoJSON needs longitude and latitude, but the shape of the {role} has the point "
            f"{tuple(points[strays[0]].tolist())}; convert the arcs' geometry to WGS 84 degrees"
        )
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0].tolist()}
    pieces = _cut_at_antimeridian(points.tolist())
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": pieces[0]}
    return {"type": "MultiLineString", "coordinates": pieces}


def _joined(lines: list[Floats]) -> Floats:
    """One line through these, without the point that each shares with the next."""
    points = np.concatenate(lines)
    return np.delete(points, np.flatnonzero((points[1:] == points[:-1]).all(axis=1)), axis=0)


def _cut_at_antimeridian(points: list[list[float]]) -> list[list[list[float]]]:
    """Uncut, a step from 179 to -179 degrees would be drawn the long way round the world."""
    parts = [[points[0]]]
    for (x, y), (next_x, next_y) in pairwise(points):
        if abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            span = next_x + 2 * edge - x
            crossing = y + (next_y - y) * (edge - x) / span if span else y
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    return parts
