"""A directed network with an interval of costs on each arc."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustsp._core import Network, Workspace
from robustsp._support.arrays import Floats, Indices
from robustsp.parts.costs import check_intervals, cost_column
from robustsp.errors import InputError
from robustsp.labels import Label, index_labels, label_column


@dataclass(frozen=True)
class Shapes:
    """The line that each arc follows: arc `i` has `points[first[i] : first[i + 1]]`, which may be none."""

    first: NDArray[np.int64]
    points: Floats

    def __getitem__(self, arc: int) -> Floats:
        return self.points[self.first[arc] : self.first[arc + 1]]


@dataclass(frozen=True)
class Origin:
    """What the source said of each link. The links are the first arcs; the rest reverse `both_ways`."""

    both_ways: NDArray[np.intp]
    ids: list[str] | None = None
    keys: NDArray[Any] | None = None
    metres: Floats | None = None

    def per_arc(self, values: ArrayLike) -> NDArray[Any]:
        column = np.asarray(values)
        return np.concatenate([column, column[self.both_ways]])


class IntervalGraph:
    """An immutable directed multigraph in which arc `i` costs between `lower[i]` and `upper[i]`.

    Node labels are integers of any size or strings. An arc's id is its position, and the
    columns are copied. An arc with an infinite lower cost is closed: it keeps its id, unused.
    `zones` may start or end a route, but no route or rival passes through them. `nodes` adds
    nodes that no arc touches. Threads can share a graph.

    >>> graph = IntervalGraph(["s", "s", "a", "b"], ["a", "b", "t", "t"], [1, 3, 1, 3], [9, 4, 9, 4])
    >>> graph
    <IntervalGraph with 4 nodes and 4 arcs>
    """

    def __init__(
        self,
        tail: Iterable[Label],
        head: Iterable[Label],
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        zones: Iterable[Label] = (),
        nodes: Iterable[Label] = (),
    ) -> None:
        tails, heads = label_column(tail, "tail"), label_column(head, "head")
        self._lower, self._upper = cost_column(lower, "lower"), cost_column(upper, "upper")
        count = len(tails)
        if not count == len(heads) == len(self._lower) == len(self._upper):
            raise InputError(
                f"the columns differ in length: tail has {count}, head {len(heads)}, "
                f"lower {len(self._lower)} and upper {len(self._upper)}"
            )
        self._upper[self._lower == np.inf] = np.inf
        check_intervals(self._lower, self._upper)
        if closed := np.count_nonzero(self._lower == np.inf):
            warnings.warn(f"skipped {closed} closed arc(s), whose lower cost is infinite", stacklevel=2)

        self._labels, numbers = index_labels(tails, heads, label_column(nodes, "nodes"))
        self._tail, self._head = numbers[:count], numbers[count : 2 * count]
        zone_numbers = [self._labels.index(zone, "zone") for zone in label_column(zones, "zones")]
        self._zones = np.unique(np.array(zone_numbers, np.int32))
        self._build_network()

        # A reader fills these in. Coordinates are x and y for each node, and NaN where unknown.
        self._coordinates: Floats | None = None
        self._shapes: Shapes | None = None
        self._origin = Origin(np.empty(0, np.intp))

    def _build_network(self) -> None:
        # Arcs into a zone end at a twin with no way out, so no method needs to know of zones.
        self._arrival = np.arange(self.node_count, dtype=np.int32)
        self._arrival[self._zones] = self.node_count + np.arange(len(self._zones))
        self._network_head = self._arrival[self._head] if len(self._zones) else self._head
        size = self.node_count + len(self._zones)
        self._network = Network(size, self._tail, self._network_head, self._lower, self._upper)
        self._idle_workspaces: list[Workspace] = []

    @property
    def node_count(self) -> int:
        return len(self._labels)

    @property
    def arc_count(self) -> int:
        return len(self._tail)

    @property
    def nodes(self) -> list[Label]:
        """Every node's label."""
        return self._labels_of(slice(None))

    @property
    def zones(self) -> list[Label]:
        return self._labels_of(self._zones)

    @property
    def tail(self) -> np.ndarray[Any, Any]:
        """The label of each arc's first node."""
        return self._labels.values[self._tail]

    @property
    def head(self) -> np.ndarray[Any, Any]:
        """The label of each arc's second node."""
        return self._labels.values[self._head]

    @property
    def lower(self) -> Floats:
        return _read_only(self._lower)

    @property
    def upper(self) -> Floats:
        return _read_only(self._upper)

    def edges(self, arcs: Iterable[int]) -> list[tuple[Any, ...]]:
        """The arcs as NetworkX names them: (tail, head), or (tail, head, key) if read from a multigraph.

        >>> IntervalGraph(["s", "a"], ["a", "t"], [1, 1], [2, 2]).edges([1])
        [('a', 't')]
        """
        ids = self._arc_ids(arcs)
        columns = [self._labels_of(self._tail[ids]), self._labels_of(self._head[ids])]
        if self._origin.keys is not None:
            columns.append(self._origin.per_arc(self._origin.keys)[ids].tolist())
        return list(zip(*columns, strict=True))

    def __contains__(self, label: object) -> bool:
        return self._labels.find(label) is not None

    def __repr__(self) -> str:
        return f"<IntervalGraph with {self.node_count:,} nodes and {self.arc_count:,} arcs>"

    def __getstate__(self) -> dict[str, Any]:
        rebuilt = {"_arrival", "_network_head", "_network", "_idle_workspaces"}
        return {name: value for name, value in vars(self).items() if name not in rebuilt}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._build_network()

    def _arc_ids(self, arcs: Iterable[int]) -> Indices:
        try:
            ids = list(arcs)
        except TypeError:
            raise InputError(f"arcs must be a sequence of arc ids, not {arcs!r}") from None
        for arc in ids:
            if isinstance(arc, bool) or not isinstance(arc, Integral) or not 0 <= arc < self.arc_count:
                shown = arc.item() if isinstance(arc, np.generic) else arc
                raise InputError(
                    f"{shown!r} is no arc id: they are the integers from 0 to {self.arc_count - 1}"
                )
        return np.array(ids, np.int32)

    def _labels_of(self, numbers: Indices | slice) -> list[Label]:
        labels: list[Label] = self._labels.values[numbers].tolist()
        return labels

    def _arc_points(self, arc: int) -> Floats:
        """The x and y of an arc's points from tail to head: its shape if known, else its ends."""
        if self._shapes is not None and len(points := self._shapes[arc]):
            return points
        if self._coordinates is None:
            return np.full((2, 2), np.nan)
        return self._coordinates[[self._tail[arc], self._head[arc]]]

    @contextmanager
    def _workspace(self) -> Iterator[Workspace]:
        """Lend a workspace to one query. They are of network size, so they are kept for the next."""
        try:
            workspace = self._idle_workspaces.pop()
        except IndexError:
            workspace = Workspace(self._network)
        try:
            yield workspace
        finally:
            self._idle_workspaces.append(workspace)


def require_graph(graph: object) -> None:
    if not isinstance(graph, IntervalGraph):
        raise InputError(
            f"graph must be an IntervalGraph, not a {type(graph).__name__}; read_graph makes one"
        )


def _read_only(values: Floats) -> Floats:
    # Unlike a view with its flag cleared, this cannot be made writable again.
    return np.frombuffer(values.data.toreadonly())
