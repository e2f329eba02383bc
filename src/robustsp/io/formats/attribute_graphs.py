"""Graphs whose nodes and edges carry named values: GraphML and NetworkX."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from robustsp.errors import InputError
from robustsp.io.coordinates import places_in
from robustsp.io.links import Links, Places
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import Header
from robustsp.labels import label_column


class Edge(NamedTuple):
    tail: Any
    head: Any
    key: Any
    both_ways: bool
    values: Mapping[Any, Any]


def networkx_links(graph: Any) -> Links:
    both_ways = not graph.is_directed()
    if graph.is_multigraph():
        edges = [
            Edge(u, v, key, both_ways, values) for u, v, key, values in graph.edges(keys=True, data=True)
        ]
    else:
        edges = [Edge(u, v, None, both_ways, values) for u, v, values in graph.edges(data=True)]
    shown = 3 if graph.is_multigraph() else 2
    return attribute_links("the graph", edges, graph.nodes, lambda row: f"edge {edges[row][:shown]!r}")


def attribute_links(
    source: str, edges: Sequence[Edge], nodes: Mapping[Any, Mapping[Any, Any]], place: Callable[[int], str]
) -> Links:
    table = _table(source, [edge.values for edge in edges], place)
    keys = [edge.key for edge in edges]
    return Links(
        table,
        label_column([edge.tail for edge in edges], "tail"),
        label_column([edge.head for edge in edges], "head"),
        both_ways=np.array([edge.both_ways for edge in edges], bool),
        keys=np.fromiter(keys, object, len(keys)) if keys and keys[0] is not None else None,
        nodes=list(nodes),
        places=_places(source, nodes),
    )


def _table(source: str, records: Sequence[Mapping[Any, Any]], place: Callable[[int], str]) -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))
    return Table(
        Header(source, list(map(str, names)), noun="attribute"),
        len(records),
        lambda column: [record.get(names[column]) for record in records],
        place,
        typed=True,
        decimal=".",
    )


def _places(source: str, nodes: Mapping[Any, Mapping[Any, Any]]) -> Places | None:
    labels = list(map(str, nodes))
    table = _table(source, [_with_position(nodes[node]) for node in nodes], lambda row: f"node {labels[row]}")
    # Attributes called x and y need not be coordinates, and nobody asked for them.
    with suppress(InputError):
        return places_in(table, labels)
    return None


def _with_position(values: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """NetworkX's own habit is a pair called `pos`."""
    position = values.get("pos")
    if isinstance(position, tuple | list | np.ndarray) and len(position) == 2:
        return {"x": position[0], "y": position[1], **values}
    return values
