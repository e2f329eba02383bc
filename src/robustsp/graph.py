"""A directed network with an interval of costs on each arc."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import InitVar, dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustsp._support.arrays import Floats
from robustsp.errors import InputError
from robustsp.labels import Labels, NodeLabel, label_column
from robustsp.network.attributes import LinkAttributes
from robustsp.network.geometry import Geometry, Shapes, off_the_globe
from robustsp.network.nearest import ArcTree
from robustsp.network.rules import Turns
from robustsp.network.searched import SearchNetwork
from robustsp.network.topology import Topology

# Pickles of version 1 name `robustsp.graph.Origin` and `robustsp.graph.Shapes`.
Origin = LinkAttributes


# It rises whenever the arrays of `Parts.derived` change their meaning, so that stored ones are built again.
DERIVED_VERSION = 1


class StoredFile(NamedTuple):
    """The stored network that a graph was opened from, with the costs and turn rules that it has there."""

    path: str
    identity: str
    topology: Topology
    turns: Turns


@dataclass(frozen=True)
class Parts:
    """The inner interface of a graph, which `parts_of` gives and `assemble` takes.

    Nothing is derived again that is `stored`, as `derived` gave it, or that a graph `like` this one has,
    which differs in its costs alone.
    """

    topology: Topology
    geometry: Geometry = field(default_factory=Geometry)
    attributes: LinkAttributes = field(default_factory=LinkAttributes)
    turns: Turns = field(default_factory=Turns)
    file: StoredFile | None = None
    stored: InitVar[Mapping[str, NDArray[Any]] | None] = None
    like: InitVar["Parts | None"] = None
    network: SearchNetwork = field(init=False)
    _find_arc_tree: Callable[[], ArcTree] = field(init=False)

    def __post_init__(self, stored: Mapping[str, NDArray[Any]] | None, like: "Parts | None") -> None:
        network = SearchNetwork(self.topology, self.turns, stored, like.network if like else None)
        tree = like._find_arc_tree if like else cache(partial(ArcTree, self.topology, self.geometry, stored))
        vars(self).update(network=network, _find_arc_tree=tree)

    @property
    def labels(self) -> Labels:
        return self.topology.labels

    @property
    def arc_tree(self) -> ArcTree:
        """Built on first use. It is an error if the graph has no longitudes and latitudes."""
        return self._find_arc_tree()

    def changed(self, topology: Topology, attributes: LinkAttributes, turns: Turns) -> "Parts":
        """The same arcs with other costs, attributes or rules. Only what these bear on is derived again."""
        if topology is self.topology and turns is self.turns:
            vars(same := copy(self)).update(attributes=attributes)
            return same
        like = self if turns is self.turns else None
        return replace(self, topology=topology, attributes=attributes, turns=turns, like=like)

    def derived(self) -> dict[str, NDArray[Any]]:
        """All that is built for searching and snapping."""
        arrays = self.network.arrays()
        with suppress(InputError):
            arrays |= self.arc_tree.arrays()
        return arrays

    def arc_points(self, arc: int) -> Floats:
        return self.geometry.line_of(arc, self.topology.tail[arc], self.topology.head[arc])


class IntervalGraph:
    """An immutable directed multigraph in which arc `i` costs between `lower[i]` and `upper[i]`.

    Arc `i` leads from the node `tail[i]` to `head[i]`. Node labels are integers of any size or strings.
    An arc's id is its position, and the columns are copied. An arc with an infinite lower cost is
    closed: it keeps its id, unused. `zones` may start or end a route, but no route or rival passes
    through them. `nodes` adds nodes that no arc touches. Threads can share a graph.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> graph
    <IntervalGraph with 4 nodes and 4 arcs>
    """

    def __init__(
        self,
        tail: Iterable[NodeLabel],
        head: Iterable[NodeLabel],
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        zones: Iterable[NodeLabel] = (),
        nodes: Iterable[NodeLabel] = (),
    ) -> None:
        self._parts = Parts(Topology.from_columns(tail, head, lower, upper, zones=zones, nodes=nodes))

    @property
    def node_count(self) -> int:
        return len(self._parts.labels)

    @property
    def arc_count(self) -> int:
        return len(self._parts.topology.tail)

    @property
    def nodes(self) -> list[NodeLabel]:
        """Every node's label."""
        return self._parts.labels.of(slice(None))

    @property
    def zones(self) -> list[NodeLabel]:
        return self._parts.labels.of(self._parts.topology.zones)

    @property
    def tail(self) -> np.ndarray[Any, Any]:
        """The label of each arc's first node."""
        return self._parts.labels.values[self._parts.topology.tail]

    @property
    def head(self) -> np.ndarray[Any, Any]:
        """The label of each arc's second node."""
        return self._parts.labels.values[self._parts.topology.head]

    @property
    def lower(self) -> Floats:
        return _read_only(self._parts.topology.lower)

    @property
    def upper(self) -> Floats:
        return _read_only(self._parts.topology.upper)

    def with_intervals(self, lower: ArrayLike, upper: ArrayLike) -> "IntervalGraph":
        """A graph with a new `lower` and `upper` cost for each arc, and all else kept, such as turn rules.

        An infinite lower cost closes an arc, and a finite one opens it. This graph stays as it is.

        >>> graph = IntervalGraph(["s", "s"], ["t", "t"], [1, 3], [9, 4])
        >>> graph.with_intervals([2, float("inf")], [5, 4]).upper.tolist()
        [5.0, inf]
        """
        parts = self._parts
        return assemble(replace(parts, topology=parts.topology.with_intervals(lower, upper), like=parts))

    def edges(self, arcs: Iterable[int]) -> list[tuple[Any, ...]]:
        """These `arcs` as NetworkX names them: (tail, head), or (tail, head, key) if read from a multigraph.

        >>> IntervalGraph(["s", "a"], ["a", "t"], [1, 1], [2, 2]).edges([1])
        [('a', 't')]
        """
        topology, attributes = self._parts.topology, self._parts.attributes
        ids = topology.checked_arcs(arcs)
        columns = [topology.labels.of(topology.tail[ids]), topology.labels.of(topology.head[ids])]
        if attributes.keys is not None:
            columns.append(attributes.per_arc(attributes.keys)[ids].tolist())
        return list(zip(*columns, strict=True))

    def coordinates(self, nodes: Iterable[NodeLabel] | None = None, *, degrees: bool = False) -> Floats:
        """A row of x and y for each of these `nodes`, or for all in their order, with NaN where unknown.

        They are as the source gave them. With `degrees`, they are longitude and latitude in WGS 84.
        """
        geometry, labels = self._parts.geometry, self._parts.labels
        chosen = np.arange(len(labels))
        if nodes is not None:
            chosen = np.array([labels.index(node) for node in label_column(nodes, "nodes")], np.intp)
        if geometry.coordinates is None:
            return np.full((len(chosen), 2), np.nan)
        points = geometry.coordinates[chosen]
        if degrees and len(off_the_globe(points := geometry.in_degrees(points, "degrees=True"))):
            raise InputError("these coordinates are not in degrees; read the network with their crs=")
        return points

    def __contains__(self, label: object) -> bool:
        return self._parts.labels.find(label) is not None

    def __repr__(self) -> str:
        return f"<IntervalGraph with {self.node_count:,} nodes and {self.arc_count:,} arcs>"

    def __getstate__(self) -> dict[str, Any]:
        # A user's own attributes, and those of a subclass, are kept beside the parts.
        return vars(self) | {"_parts": _stored(self._parts)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        stored = state.pop("_parts", None) or _upgraded(state)
        vars(self).update(state, _parts=_restored(stored))


def assemble(parts: Parts) -> IntervalGraph:
    graph = IntervalGraph.__new__(IntervalGraph)
    graph._parts = parts
    return graph


def parts_of(graph: IntervalGraph) -> Parts:
    require_graph(graph)
    return graph._parts


def require_graph(graph: object) -> None:
    if not isinstance(graph, IntervalGraph):
        raise InputError(
            f"graph must be an IntervalGraph, not a {type(graph).__name__}; read_graph makes one"
        )


def _stored(parts: Parts) -> dict[str, Any]:
    """Version 3 of the pickle. It holds the parts' fields by name, so that their classes are free to move."""
    shapes = parts.geometry.shapes
    return {
        "version": 3,
        "topology": vars(parts.topology),
        "geometry": vars(parts.geometry) | {"shapes": shapes and vars(shapes)},
        "attributes": vars(parts.attributes),
        "turns": vars(parts.turns),
    }


def _upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """Take the fields of version 1 out of its state."""
    shapes = state.pop("_shapes")
    return {
        "version": 2,
        "topology": {
            name: state.pop(f"_{name}") for name in ("labels", "tail", "head", "lower", "upper", "zones")
        },
        "geometry": {"coordinates": state.pop("_coordinates"), "shapes": shapes and vars(shapes)},
        "attributes": vars(state.pop("_origin")),
    }


def _restored(stored: dict[str, Any]) -> Parts:
    if stored["version"] > 3:
        raise InputError("this graph was pickled by a later release of robustsp; upgrade to open it")
    shapes = stored["geometry"]["shapes"]
    geometry = Geometry(**stored["geometry"] | {"shapes": shapes and Shapes(**shapes)})
    attributes, turns = LinkAttributes(**stored["attributes"]), Turns(**stored.get("turns", {}))
    return Parts(Topology(**stored["topology"]), geometry, attributes, turns)


def _read_only(values: Floats) -> Floats:
    # Unlike a view with its flag cleared, this cannot be made writable again.
    return np.frombuffer(values.data.toreadonly())
