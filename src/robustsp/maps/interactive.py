"""A route for other viewers: as GeoJSON (RFC 7946), and through folium as a map for a browser."""

import html
import json
import re
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.imports import require
from robustsp._support.text import cost_text, label_text
from robustsp.graph import IntervalGraph, Parts, parts_of
from robustsp.maps.drawing import credit_for, end_streets
from robustsp.maps.figures import INK, RIVAL_COLOUR, ROUTE_COLOUR
from robustsp.maps.tiles import DEFAULT_TILES, background
from robustsp.network.geometry import require_geographic
from robustsp.result import Evaluation, excerpt_in, require_route, with_excerpt

# A browser draws this many without a long wait.
_MOST_ARCS = 20_000
_DECIMALS = 6

# All that comes from a file reaches the page as one string of JSON, and is shown through textContent.
_TEMPLATE = """
{% macro script(this, kwargs) %}
(function (map, data) {
    function box(lines, style) {
        const element = document.createElement("div");
        element.style.cssText = style;
        for (const line of lines) element.appendChild(document.createElement("div")).textContent = line;
        return element;
    }
    const renderer = L.canvas({tolerance: 4});
    for (const road of data.roads) {
        const line = L.polyline(road.points, {renderer, color: "#7d8594", weight: 1.5}).addTo(map);
        line.bindTooltip(() => box(road.text, ""), {sticky: true});
    }
    const panel = box(data.summary, "background: white; padding: 8px; font-size: 13px; max-width: 25vw");
    panel.className = "summary";
    for (const {name, points, color, weight} of data.paths) {
        L.polyline(points, {renderer, color, weight, interactive: false}).addTo(map);
        panel.appendChild(box(["\\u2501\\u2501 " + name], "font-weight: bold; color: " + color));
    }
    for (const {name, point, is_above} of data.ends) {
        const side = is_above ? {direction: "top", offset: [0, -6]} : {direction: "bottom", offset: [0, 6]};
        L.circleMarker(point, {renderer, radius: 6, color: data.ink, fillOpacity: 1, interactive: false})
            .addTo(map).bindTooltip(box([name], ""), {permanent: true, ...side});
    }
    Object.assign(L.control({position: "topright"}), {onAdd: () => panel}).addTo(map);
    if (data.credit) map.attributionControl.addAttribution(data.credit);
    const bounds = L.latLngBounds(data.paths.flatMap(path => path.points));
    const room = {paddingTopLeft: [60, 60], paddingBottomRight: [panel.offsetWidth + 50, 40]};
    map.setMaxZoom(19).fitBounds(bounds, {maxZoom: 17, ...room});

    // The background comes last, so that the map is whole without it: offline, or in a browser with no WebGL.
    async function addVectorTiles({style, attribution, css, scripts}) {
        if (!document.createElement("canvas").getContext("webgl2")) throw new Error("no WebGL");
        const add = (tag, fields) => document.head.append(Object.assign(document.createElement(tag), fields));
        add("link", {rel: "stylesheet", href: css});
        for (const src of scripts) {
            await new Promise((onload, onerror) => add("script", {src, onload, onerror}));
        }
        // Without an attribution of ours, the style's own is shown.
        L.maplibreGL(attribution ? {style, attributionControl: false} : {style}).addTo(map);
        if (attribution) map.attributionControl.addAttribution(attribution);
    }
    const tiles = data.tiles;
    if (tiles && tiles.url) L.tileLayer(tiles.url, {opacity: 0.5, maxZoom: 19, ...tiles.options}).addTo(map);
    else if (tiles) addVectorTiles(tiles).catch(() => map.attributionControl.addAttribution("no background"));
})({{ this._parent.get_name() }}, JSON.parse({{ this.data }}));
{% endmacro %}
"""


def to_folium(
    graph: IntervalGraph, result: Evaluation, *, credit: str = "", tiles: str | None = DEFAULT_TILES
) -> Any:
    """A `folium.Map` of the route of `result` and its rival on `graph`, with each arc's interval on hover.

    It shows in a notebook, and its `save` writes a page. `credit` names the source of the data; OpenStreetMap
    is named by itself. `tiles` is the background: a provider's name, the address of tiles, or None.
    """
    folium, behind = require("folium", "map"), background(tiles)
    lines = [_line(feature["geometry"]) for feature in to_geojson(graph, result)["features"]]
    page = folium.Map(tiles=None, control_scale=True)
    # Of folium's scripts and styles, only Leaflet's are needed.
    page.default_js = [link for link in page.default_js if link[0] == "leaflet"]
    page.default_css = [link for link in page.default_css if link[0] == "leaflet_css"]
    middle = lines[0][0, 0] if len(lines[0]) else 0.0
    route, rival = (_for_leaflet(line, middle) for line in lines)
    paths = [{"name": "route", "points": route, "color": ROUTE_COLOUR, "weight": 7}]
    if result.rival_arcs != result.arcs:
        paths.append({"name": "rival", "points": rival, "color": RIVAL_COLOUR, "weight": 3})
    summary = with_excerpt(graph, result)._summary()
    data = {
        "roads": _roads(parts_of(graph), result, np.concatenate(lines), middle),
        "paths": paths,
        "ends": _ends(parts_of(graph), result, route) if route else [],
        "summary": [
            f"{name}: {summary[name]}".replace(" -> ", " \N{RIGHTWARDS ARROW} ")
            for name in ("Via", "Cost", "Regret", "Worst", "Status")
            if name in summary
        ],
        "credit": html.escape(credit_for(parts_of(graph), credit)),
        "tiles": behind,
        "ink": INK,
    }
    layer = folium.MacroElement()
    layer._template, layer.data = require("jinja2", "map").Template(_TEMPLATE), _inert(data)
    return page.add_child(layer) if route else page


def _ends(parts: Parts, result: Evaluation, route: list[list[float]]) -> list[dict[str, Any]]:
    """Each label is on the side from which the route does not come."""
    inward, ends = len(route) // 10 + (len(route) > 1), []
    for (role, street), points in zip(end_streets(parts, result).items(), (route, route[::-1]), strict=True):
        name = f"{role}: {street}" if street else role
        ends.append({"name": name, "point": points[0], "is_above": points[0][0] >= points[inward][0]})
    return ends


def _inert(data: object) -> str:
    """A JavaScript string of JSON in which neither HTML nor Jinja, which folium runs twice, sees a mark."""
    text = json.dumps(json.dumps(data, separators=(",", ":"), allow_nan=False))
    return re.sub(r"[<>&{}`]", lambda mark: f"\\u{ord(mark[0]):04x}", text)


def _line(geometry: dict[str, Any] | None) -> Floats:
    if geometry is None:
        return np.empty((0, 2))
    points = geometry["coordinates"]
    return np.concatenate(points) if geometry["type"] == "MultiLineString" else np.array(points, ndmin=2)


def _near(points: Floats, middle: float) -> Floats:
    """With longitudes counted on from `middle`, so that no line is torn at the antimeridian."""
    return np.column_stack([(points[:, 0] - middle + 180) % 360 + middle - 180, points[:, 1]])


def _for_leaflet(points: Floats, middle: float) -> list[list[float]]:
    return list(_near(points, middle)[:, ::-1].round(_DECIMALS).tolist())


def _roads(parts: Parts, result: Evaluation, around: Floats, middle: float) -> list[dict[str, Any]]:
    """Arcs that lie on one line, as both directions of a street do, share it and its text."""
    topology, streets, unit = parts.topology, parts.attributes.streets, parts.attributes.unit
    roles = {"route": set(result.arcs), "rival": set(result.rival_arcs)}
    arcs = _shown_arcs(parts, result, around, middle)
    if not arcs:
        return []
    shapes = list(map(parts.arc_points, arcs))
    points = _for_leaflet(parts.geometry.in_degrees(np.concatenate(shapes), "a map"), middle)
    ends = np.cumsum(list(map(len, shapes))).tolist()
    tails, heads = (parts.labels.of(nodes[arcs]) for nodes in (topology.tail, topology.head))
    roads: dict[Any, dict[str, Any]] = {}
    for arc, shape, end, tail, head in zip(arcs, shapes, ends, tails, heads, strict=True):
        line = tuple(map(tuple, points[end - len(shape) : end]))
        if not np.isfinite(line).all():
            continue
        text = roads.setdefault(min(line, line[::-1]), {"points": line, "text": []})["text"]
        if streets is not None and streets[arc] and streets[arc] not in text:
            text.append(streets[arc])
        lower, upper = (cost_text(float(costs[arc]), unit) for costs in (topology.lower, topology.upper))
        on = " and the ".join(role for role, own in roles.items() if arc in own)
        where = f"arc {arc}, {label_text(tail)} -> {label_text(head)}"
        if on:
            where += f", on the {on}"
        text.append(f"{lower} to {upper} ({where})")
    return list(roads.values())


def _shown_arcs(parts: Parts, result: Evaluation, around: Floats, middle: float) -> list[int]:
    """The open arcs nearest to the two paths, whose own come last and so lie on top."""
    topology, own = parts.topology, list(dict.fromkeys(result.rival_arcs + result.arcs))
    others = np.setdiff1d(np.flatnonzero(topology.lower < np.inf), own)
    if len(others) > _MOST_ARCS and len(around):
        tails = _near(require_geographic(parts.topology, parts.geometry, "a map"), middle)[
            topology.tail[others]
        ]
        x, y = tails.T
        squeeze, nearest = np.cos(np.radians(around[0, 1])), np.full(len(others), np.inf)
        for east, north in _near(around, middle)[:: len(around) // 50 + 1]:
            nearest = np.fmin(nearest, ((x - east) * squeeze) ** 2 + (y - north) ** 2)
        others = others[np.argsort(nearest)]
    return [*others[:_MOST_ARCS].tolist(), *own]


def to_geojson(graph: IntervalGraph, result: Evaluation) -> dict[str, Any]:
    """A FeatureCollection of two lines, the route of `result` and its rival, ready for `json.dump`.

    They follow the streets where `graph` has their shapes. Labels are given as text.
    """
    require_route(graph, result)
    require_geographic(parts_of(graph).topology, parts_of(graph).geometry, "GeoJSON")
    return result._features(excerpt_in(graph, result))
