"""The plots, GeoJSON and web map that `robustsp solve` writes, and what is checked before it solves."""

import argparse
import json

from robustsp._support.atomic_write import whole_file
from robustsp._support.imports import require
from robustsp.cli.options import check_output
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.maps import plot_bounds, plot_route, to_folium, to_geojson
from robustsp.maps.drawing import require_small
from robustsp.maps.figures import picture, picture_format
from robustsp.maps.tiles import DEFAULT_TILES, background
from robustsp.network.geometry import require_geographic
from robustsp.result import Result


def check_names(arguments: argparse.Namespace) -> None:
    pictures = [path for path in (arguments.plot, arguments.plot_bounds) if path is not None]
    paths = pictures + [path for path in (arguments.geojson, arguments.map) if path is not None]
    for path in pictures:
        picture_format(path)
    for path in paths:
        check_output(path, arguments)
    if arguments.map:
        if not arguments.map.lower().endswith((".html", ".htm")):
            raise InputError(f"--map writes a web page, so the name must end in .html, not {arguments.map}")
        require("folium", "map")
        background(arguments.tiles)
    elif arguments.tiles is not None:
        raise InputError("--tiles is the background of the web map, so it needs --map FILE")
    if arguments.credit and not (arguments.plot or arguments.map):
        raise InputError("--credit is printed on the map, so it needs --plot FILE or --map FILE")


def check_network(graph: IntervalGraph, arguments: argparse.Namespace) -> None:
    if arguments.geojson:
        require_geographic(parts_of(graph).topology, parts_of(graph).geometry, "GeoJSON")
    if arguments.map:
        require_geographic(parts_of(graph).topology, parts_of(graph).geometry, "a map")
    if arguments.plot and not parts_of(graph).geometry.has_coordinates:
        require_small(graph)


def write(graph: IntervalGraph, result: Result, arguments: argparse.Namespace) -> None:
    if arguments.geojson:
        with whole_file(arguments.geojson) as file:
            print(json.dumps(to_geojson(graph, result), ensure_ascii=False, allow_nan=False), file=file)
    if arguments.map:
        page = to_folium(graph, result, credit=arguments.credit, tiles=arguments.tiles or DEFAULT_TILES)
        with whole_file(arguments.map) as file:
            file.write(page.get_root().render())
    if arguments.plot:
        with picture(arguments.plot, (9, 8)) as ax:
            plot_route(graph, result, ax, credit=arguments.credit)
    if arguments.plot_bounds:
        with picture(arguments.plot_bounds, (7.5, 4.2)) as ax:
            plot_bounds(result, ax)
