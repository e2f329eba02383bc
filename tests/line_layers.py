"""What the tests of layers share. Coordinates are metres from a point where UTM's scale is all but 1."""

import warnings

import numpy as np
import pytest

from robustsp import read_graph
from robustsp.graph import parts_of
from robustsp.network.topology import component_sizes

geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")

ORIGIN, UTM = np.array([680_400.0, 5_400_000.0]), "EPSG:32632"
CROSS = ["0 0, 100 0, 200 0", "100 -100, 100 0, 100 100"]


def frame(lines, **columns):
    """A line is WKT, or only its points."""
    texts = [line if line is None or line[0].isalpha() else f"LINESTRING ({line})" for line in lines]
    shapes = geopandas.GeoSeries(shapely.from_wkt(texts), crs=UTM).translate(*ORIGIN)
    return geopandas.GeoDataFrame(columns, geometry=shapes)


def quietly(source, **options):
    with warnings.catch_warnings(action="ignore"):
        return read_graph(source, **options)


def by_length(source, **options):
    return quietly(source, weight="length", spread=0, **options)


def parts(graph):
    return component_sizes(parts_of(graph).topology)


def node_at(graph, x, y):
    return graph.nodes[np.abs(parts_of(graph).geometry.coordinates - ORIGIN - (x, y)).sum(axis=1).argmin()]


def placed_arcs(graph):
    """The x and y of each arc's tail and head, and its costs, all rounded."""
    topology, points = parts_of(graph).topology, parts_of(graph).geometry.coordinates - ORIGIN
    rows = np.column_stack([points[topology.tail], points[topology.head], graph.lower, graph.upper])
    return sorted(map(tuple, np.round(rows).astype(int).tolist()))
