"""All that is derived from a graph for searching it: built once, and shared by every trip and thread."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Flags, Floats, Indices
from robustsp.errors import InputError, NoPathError
from robustsp.network.ends import End
from robustsp.network.junctions import SplitNetwork, split_network
from robustsp.network.rules import Rules, Turns
from robustsp.network.runs import contracted, uncontracted
from robustsp.network.stored import arrays_of, damaged, restored
from robustsp.network.topology import Topology
from robustsp.network.trip import NO_ARCS, Layout, Trip

_HUB_TRIALS = 8


class SearchNetwork:
    """`stored` is what `arrays` gave. `like` is the network of the same arcs and rules under other costs."""

    def __init__(
        self,
        topology: Topology,
        turns: Turns,
        stored: Mapping[str, NDArray[Any]] | None = None,
        like: "SearchNetwork | None" = None,
    ) -> None:
        self._topology, self._turns = topology, turns
        costs = topology.lower, topology.upper
        if stored:
            self.split, runs = restored(topology, stored)
            self._hub_sides = sides = stored.get("hub_sides", NO_ARCS)
            if sides.dtype != bool or sides.shape != (2, self.split.node_count):
                raise damaged("hub_sides")
        else:
            if like and like.rules:
                self.rules = like.rules.on(topology)
            self.split = split_network(topology, self.rules, *costs)
            runs = contracted(self.split, *costs)
        self._contracted = Layout(topology, self.split, runs, *costs)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return arrays_of(self.split, self._contracted.runs) | {"hub_sides": self._hub_sides}

    @cached_property
    def rules(self) -> Rules | None:
        return Rules(self._topology, self._turns) if self._turns else None

    @property
    def copied_arcs(self) -> list[int]:
        return sorted(set(self.split.user_arcs[self.split.copies].tolist()))

    @contextmanager
    def trip(
        self, source: End, target: End, layout: Layout | None = None, loose_nodes: Indices = NO_ARCS
    ) -> Iterator[Trip]:
        """Begun, and by default on the contracted network. It must not be used after the block."""
        with (layout or self._contracted).trip(source, target, loose_nodes) as trip:
            if not trip.workspace.begin(*trip.ends):
                raise self.no_path(source, target)
            yield trip

    @cached_property
    def whole(self) -> Layout:
        """Without contraction."""
        return self.layout(self.split, self._topology.lower, self._topology.upper)

    def layout(self, split: SplitNetwork, lower: Floats, upper: Floats) -> Layout:
        return Layout(self._topology, split, uncontracted(split, lower, upper), lower, upper)

    def split_for(self, lower: Floats, upper: Floats) -> SplitNetwork:
        """One that serves every scenario between these costs, which may lie outside the intervals."""
        topology = self._topology
        if not len(self.split.freed) or ((topology.lower <= lower) & (upper <= topology.upper)).all():
            return self.split
        return split_network(topology, self.rules, lower, upper)

    def arcs_between(self, tail: int, head: int) -> list[int]:
        """The user's open arcs from one of the user's nodes to another."""
        return [arc for arc in self.split.copies_from(tail) if self._topology.head[arc] == head]

    def check_joined(self, route: Indices) -> None:
        """Refuse arcs that form no walk, or one through a zone."""
        topology = self._topology
        stops = topology.head[route[:-1]]
        breaks = np.flatnonzero((stops != topology.tail[route[1:]]) | np.isin(stops, topology.zones))
        if len(breaks):
            first, second = route[breaks[0] : breaks[0] + 2]
            end, start = topology.labels.of(np.array([topology.head[first], topology.tail[second]]))
            if end == start:
                raise InputError(f"the route passes through zone {end!r}, which may only start or end it")
            raise InputError(f"arc {first} ends at {end!r}, but the next, arc {second}, starts at {start!r}")

    def joins_through_hub(self, source: End, target: End) -> bool:
        """A test in constant time, which most trips that have a path pass."""
        inward, onward = self._hub_sides
        return bool(inward[self._gates(source, False)].any() and onward[self._gates(target, True)].any())

    def joins(self, source: End, target: End) -> bool:
        """Whether a path leads from one to the other, not counting one that stays inside an arc."""
        if self.joins_through_hub(source, target):
            return True
        return bool(self._reached(self._gates(source, False), False)[self._gates(target, True)].any())

    def first_joined(self, sources: tuple[Indices, Indices], targets: tuple[Indices, Indices]) -> Indices:
        """For each target, the position of the first source with a path to it; or else the number of sources.

        Each is a node, or where that is negative a point in an arc. A path must leave the source's arc.
        """
        split, (nodes, arcs), none = self.split, sources, len(sources[0])
        ranks = np.arange(none, dtype=np.int32)
        by_node = np.full(split.user_node_count, none, np.int32)
        np.minimum.at(by_node, nodes[nodes >= 0], ranks[nodes >= 0])
        further = np.flatnonzero(by_node[split.owners] < none)
        starts = np.append(np.where(nodes >= 0, nodes, split.head[arcs]), split.user_node_count + further)
        ranks = np.append(ranks, by_node[split.owners[further]])
        order = np.argsort(ranks, kind="stable")
        first = np.append(ranks[order], np.int32(none))[
            split.neighbours.first_to_reach(starts[order].astype(np.int32))
        ]
        by_node, by_arc = first[: split.user_node_count].copy(), first[split.tail[: len(self._topology.tail)]]
        np.minimum.at(by_node, split.owners, first[split.user_node_count :])
        np.minimum.at(by_arc, split.user_arcs[split.copies], first[split.tail[split.copies]])
        return np.where(targets[0] >= 0, by_node[targets[0]], by_arc[targets[1]])

    def _gates(self, end: End, is_target: bool) -> list[int]:
        """The nodes of the split network by which a trip can leave its source, or come to its target."""
        split = self.split
        if isinstance(end, int):
            return split.nodes_of(end)
        if not is_target:
            return [int(split.head[arc]) for arc in end]
        tails = self._topology.tail
        return [int(split.tail[copy]) for arc in end for copy in split.copies_from(int(tails[arc]))[arc]]

    def _reached(self, starts: list[int], backward: bool) -> Flags:
        return self.split.neighbours.first_to_reach(np.array(starts, np.int32), backward) >= 0

    @cached_property
    def _hub_sides(self) -> Flags:
        """Two rows: the nodes that lead to a hub, and those that it leads to. It lies on many round trips."""
        heads, count = self.split.head, self.split.node_count
        best, most = np.zeros((2, count), bool), 1
        for hub in heads[len(heads) // (2 * _HUB_TRIALS) :: len(heads) // _HUB_TRIALS + 1].tolist():
            sides = np.array([self._reached([hub], True), self._reached([hub], False)])
            if (size := int(sides.all(axis=0).sum())) > most:
                best, most = sides, size
            if 2 * most > count:
                break
        return best

    def no_path(self, source: End, target: End) -> NoPathError:
        """The end that is joined to fewer nodes is the one that is cut off."""
        labels, split = self._topology.labels, self.split

        def others_joined(end: End, backward: bool) -> int:
            reached = self._reached(self._gates(end, backward), backward)
            reached[split.owners[reached[split.user_node_count :]]] = True
            return int(reached[: split.user_node_count].sum()) - isinstance(end, int)

        def few(count: int) -> str:
            return f"only {count:,} of the {len(labels) - 1:,} other nodes" if count else "no other node"

        onward, inward, causes = others_joined(source, False), others_joined(target, True), []
        if onward <= inward:
            causes.append(f"the source is cut off, and leads to {few(onward)}")
        if inward <= onward:
            causes.append(f"the target is cut off, and is reached from {few(inward)}")
        ends = f"from {self.name_of(source)} to {self.name_of(target)}"
        return NoPathError(f"no path leads {ends}: {'; '.join(causes)}")

    def name_of(self, end: End) -> str:
        if isinstance(end, dict):
            return f"a point of arc {min(end)}"
        return str(self._topology.labels.of(slice(end, end + 1))[0])
