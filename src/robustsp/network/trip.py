"""A trip as a method gets it: the shared network with its ends laid over it, and the way back from that."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from robustsp._core import Network, Workspace
from robustsp._support.arrays import Floats, Indices
from robustsp.errors import InputError
from robustsp.network._preparing import regret_between, unfold
from robustsp.network.ends import End, EndArcs, Stretch, partly_driven
from robustsp.network.junctions import TURN_ARC, SplitNetwork
from robustsp.network.runs import Runs, rings
from robustsp.network.topology import Topology

NO_ARCS = np.empty(0, np.int32)
# Of spare nodes and arcs, once a workspace needs any.
_LEAST_SPARE_SHARE = 1 / 64


class Arcs(NamedTuple):
    """The arcs as the kernels see them. Closed and spare arcs have infinite costs."""

    tail: Indices
    head: Indices
    lower: Floats
    upper: Floats
    twin: Indices

    def with_twins(self, arcs: Indices) -> tuple[Indices, Indices]:
        """A pair for each of these arcs and for each of its twins: the arc's position, and that twin."""
        positions, twins = [np.arange(len(arcs), dtype=np.int32)], [arcs]
        while (is_new := self.twin[twins[-1]] != arcs[positions[-1]]).any():
            positions.append(positions[-1][is_new])
            twins.append(self.twin[twins[-1][is_new]])
        return np.concatenate(positions), np.concatenate(twins)


@dataclass(frozen=True)
class Steps:
    """From the kernels' paths to steps. A step is one of the user's arcs, or one of the `stretches`."""

    topology: Topology
    split: SplitNetwork
    runs: Runs
    laid: Indices  # the step of each arc after the runs, or TURN_ARC
    stretches: list[Stretch]
    ends: tuple[End, End]

    def of(self, path: Indices) -> Indices:
        return unfold(path, self.runs.first, self.runs.members, self.laid)

    def along(self, arcs: Indices) -> Indices:
        """The steps of a route of the user's arcs."""
        steps, stretches = arcs.copy(), partly_driven(arcs.tolist(), *self.ends)
        cut = {arc for end in self.ends if isinstance(end, dict) for arc in end}
        for position, arc in enumerate(arcs.tolist() if cut else ()):
            if stretches.get(position) in self.stretches:
                steps[position] = len(self.topology.tail) + self.stretches.index(stretches[position])
            elif arc in cut:
                raise InputError(f"on arc {arc} the route passes its source or its target, or runs backward")
        return steps

    def arcs_for(self, steps: Indices) -> Indices:
        """One of the kernels' arcs for each step that has one to itself, which need not be the right twin."""
        laid = {step: arc for arc, step in enumerate(self.laid.tolist(), len(self.runs.tail))}
        shared = np.where(steps < len(self.topology.tail), self.runs.starting.take(steps, mode="clip"), -1)
        arcs = np.array([*map(laid.get, steps.tolist(), shared.tolist())], np.int32)
        return arcs[arcs >= 0]

    def user_arcs(self, steps: Indices) -> Indices:
        arcs = steps.copy()
        for step, stretch in enumerate(self.stretches, len(self.topology.tail)):
            arcs[steps == step] = stretch.arc
        return arcs

    def costs(self, values: Floats, steps: Indices) -> Floats:
        """From a cost for each of the user's arcs along the last axis."""
        if not self.stretches:
            return values.take(steps, axis=-1)
        costs = values.take(self.user_arcs(steps), axis=-1)
        for step, stretch in enumerate(self.stretches, len(self.topology.tail)):
            costs[..., steps == step] *= stretch.end - stretch.start
        return costs

    def laid_costs(self, values: Floats) -> Floats:
        costs = self.costs(values, self.laid)
        costs[..., self.laid == TURN_ARC] = 0
        return costs

    def regret_against(self, route: Indices, rival: Indices) -> float:
        """In the scenario that favours this rival most. Shared steps are left out, lest they blur it."""
        topology = self.topology
        return regret_between(route, rival, topology.lower, topology.upper, self._stretch_costs)

    @cached_property
    def _stretch_costs(self) -> Floats:
        if not self.stretches:
            return np.empty((0, 2))
        steps = len(self.topology.tail) + np.arange(len(self.stretches), dtype=np.int32)
        return np.stack([self.costs(each, steps) for each in (self.topology.lower, self.topology.upper)], 1)

    def are_legal(self, steps: Indices) -> bool:
        """Of a path's steps. It can break no rule but by a freed U-turn between two whole arcs."""
        if not len(self.split.freed):
            return True
        topology = self.topology
        arcs = steps[steps < len(topology.tail)] if self.stretches else steps
        turns_back = topology.head[arcs[1:]] == topology.tail[arcs[:-1]]
        return not self.split.freed[arcs[:-1][turns_back]].any()


@dataclass(frozen=True)
class Trip:
    workspace: Workspace
    ends: tuple[int, int]
    steps: Steps

    @cached_property
    def arcs(self) -> Arcs:
        return Arcs(*self.workspace.network.columns)

    def with_certain_costs(self, certain: Indices, costs: Floats) -> "Trip":
        """The same trip, begun on a network of its own in which these arcs have these costs."""
        arcs = self.arcs._replace(lower=self.arcs.lower.copy(), upper=self.arcs.upper.copy())
        arcs.lower[certain] = arcs.upper[certain] = costs
        workspace = Workspace(Network(self.workspace.network.node_count, *arcs))
        workspace.begin(*self.ends)
        return replace(self, workspace=workspace)

    def twins_of(self, arcs: Indices) -> Indices:
        """These arcs with all their twins."""
        return np.array(sorted(set(self.arcs.with_twins(arcs)[1].tolist())), np.int32)

    def straightened(self, path: Indices, low: Floats, high: Floats) -> Indices:
        """A legal path in place of one with a freed U-turn: the shortest in the scenario best for that one.

        The costs are the least and the greatest of each of the kernels' arcs.
        """
        costs, own = high.copy(), self.twins_of(path)
        costs[own] = low[own]
        return self.workspace.shortest_path(costs)[0]


class _Patch(NamedTuple):
    """What a trip lays over the runs."""

    ends: tuple[int, int]
    node_count: int  # with the forks
    closed: Indices  # runs
    tail: Indices
    head: Indices
    steps: Indices


class Layout:
    """Lends the runs to any number of trips and threads. The costs are those of the user's arcs."""

    def __init__(
        self, topology: Topology, split: SplitNetwork, runs: Runs, lower: Floats, upper: Floats
    ) -> None:
        self._topology, self._split, self.runs, self._costs = topology, split, runs, (lower, upper)
        self._fork_count = int(runs.forks.max(initial=-1)) + 1
        # A workspace is of the network's size, so it is kept for the next trip.
        self._idle: list[Workspace] = []

    @contextmanager
    def trip(self, source: End, target: End, loose_nodes: Indices = NO_ARCS) -> Iterator[Trip]:
        """Not yet begun. All arcs at the `loose_nodes`, which are the user's, are arcs by themselves."""
        ends = EndArcs(self._topology, self._split, source, target)
        patch = self._patch(ends, loose_nodes)
        laid = patch.steps
        steps = Steps(self._topology, self._split, self.runs, laid, ends.stretches, (source, target))
        twin = np.arange(len(self.runs.tail), len(self.runs.tail) + len(laid), dtype=np.int32)
        if ends.replaced:
            driven = np.flatnonzero(laid != TURN_ARC).astype(np.int32)
            twin -= len(self.runs.tail)
            rings(laid[driven], driven, twin)
            twin += len(self.runs.tail)
        lower, upper = map(steps.laid_costs, self._costs)
        needed = max(len(laid), patch.node_count - self._fork_count, len(patch.closed))
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = self._workspace(needed)
        while (spare := workspace.network.spare) or needed:
            if needed <= spare and workspace.lay(patch.closed, patch.tail, patch.head, lower, upper, twin):
                break
            workspace = self._workspace(max(needed, spare))
        try:
            yield Trip(workspace, patch.ends, steps)
        finally:
            self._idle.append(workspace)

    def _workspace(self, needed: int) -> Workspace:
        runs = self.runs
        spare = needed and 2 * needed + int(_LEAST_SPARE_SHARE * len(runs.tail))
        network = Network(self._fork_count, runs.tail, runs.head, runs.lower, runs.upper, runs.twin, spare)
        return Workspace(network)

    def _patch(self, ends: EndArcs, loose_nodes: Indices) -> _Patch:
        """Around each node that is no fork, all arcs as far as the forks are laid, and their runs closed."""
        split = self._split
        seeds = [ends.source, ends.target, *(node for arc in ends.arcs for node in arc[:2])]
        seeds += [int(end[arc]) for arc in ends.replaced for end in (split.tail, split.head)]
        seeds += [each for node in loose_nodes.tolist() for each in split.nodes_of(node)]
        seeds = [node for node in seeds if node >= 0]
        numbers, count, arcs, tail, head = split.neighbours.around(
            np.array(seeds, np.int32), self.runs.forks, self._fork_count
        )
        number = dict(zip(seeds, numbers.tolist(), strict=True))
        number |= {-1 - new: count + new for new in range(ends.new_nodes)}
        closed, laid = self.runs.starting[arcs], split.user_arcs[arcs]
        if ends.arcs:
            stays = np.array([arc not in ends.replaced for arc in arcs.tolist()], bool)
            closed = np.append(closed[stays], self.runs.starting[ends.replaced])
            new = np.array([(number[start], number[end], step) for start, end, step in ends.arcs], np.int32)
            tail, head, laid = (
                np.append(old[stays], more) for old, more in zip((tail, head, laid), new.T, strict=True)
            )
        trip_ends = number[ends.source], number[ends.target]
        return _Patch(trip_ends, count + ends.new_nodes, closed[closed >= 0], tail, head, laid)
