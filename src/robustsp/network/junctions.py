"""Splits the nodes at which not every move is allowed, so that the searches need know of no rule."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustsp._core import index_links
from robustsp._support.arrays import Flags, Floats, Indices, sorted_unique
from robustsp.errors import InputError
from robustsp.network._preparing import Neighbours, UTurns
from robustsp.network.rules import Rules
from robustsp.network.topology import Topology

_Numbers: TypeAlias = NDArray[np.integer[Any]]

TURN_ARC = -1
_MASK_BITS = 62
# Of all upper costs together: far above the rounding of any path's cost.
_MARGIN = 1e-12


class _Copies(dict[int, list[int]]):
    def __missing__(self, arc: int) -> list[int]:
        """Only stored arrays can leave out an open arc."""
        raise InputError(f"the stored network is damaged: arc {arc} is not among those that leave its tail")


@dataclass(frozen=True)
class SplitNetwork:
    """Its paths are the legal walks, and those with a freed U-turn, of which none is ever a shortest path.

    Its nodes are the user's, and then further ones of the `owners`. Its arcs are the user's, then the
    copies of `Rules`, and then turn arcs, which cost nothing and join two nodes of one owner.
    """

    tail: Indices
    head: Indices
    user_arcs: Indices  # by arc, and TURN_ARC for those
    owners: Indices  # rising
    # By the user's arc: whether the U-turns after it are illegal but allowed here. Empty if none is illegal.
    freed: Flags
    guarded_u_turns: Indices  # rows of two arcs: the U-turns that a ban names
    out_spans: Indices
    out_links: Indices
    in_spans: Indices
    in_links: Indices

    @cached_property
    def neighbours(self) -> Neighbours:
        return Neighbours(self.out_spans, self.out_links, self.in_spans, self.in_links)

    @property
    def node_count(self) -> int:
        return len(self.out_spans) - 1

    @property
    def user_node_count(self) -> int:
        return self.node_count - len(self.owners)

    @cached_property
    def copies(self) -> Indices:
        """The arcs that stand for one of the user's, but have a number of their own."""
        is_copy = (self.user_arcs != TURN_ARC) & (self.user_arcs != np.arange(len(self.tail), dtype=np.int32))
        return np.flatnonzero(is_copy).astype(np.int32)

    @cached_property
    def twins(self) -> Indices:
        """The copies and their originals."""
        return np.array(sorted({*self.user_arcs[self.copies].tolist(), *self.copies.tolist()}), np.int32)

    def nodes_of(self, node: int) -> list[int]:
        """All that stand for one of the user's."""
        if not len(self.owners):
            return [node]
        first, last = self.owners.searchsorted(np.array([node, node + 1], np.int32)).tolist()
        return [node, *range(self.user_node_count + first, self.user_node_count + last)]

    def copies_from(self, node: int) -> dict[int, list[int]]:
        """The user's open arcs out of one of the user's nodes, each with its arcs here, itself first."""
        copies = _Copies()
        for arc in sorted(arc for each in self.nodes_of(node) for arc in self.neighbours.arcs_at(each)):
            copies.setdefault(int(self.user_arcs[arc]), []).append(arc)
        copies.pop(TURN_ARC, None)
        return copies

    def costs(self, values: Floats) -> Floats:
        """For its arcs, from a cost for each of the user's."""
        return np.append(values, 0.0).take(self.user_arcs)


def split_network(topology: Topology, rules: Rules | None, lower: Floats, upper: Floats) -> SplitNetwork:
    """It serves every scenario between these costs."""
    node_count, arc_count = len(topology.labels), len(topology.tail)
    user_arcs = np.arange(arc_count, dtype=np.int32)
    tail, head, owners = topology.tail, topology.head, np.empty(0, np.int32)
    freed, guarded = np.empty(0, bool), np.empty((0, 2), np.int32)
    if rules:
        freed = _freed_u_turns(rules, lower, upper)
        guarded = np.array(rules.guarded_u_turns, np.int32).reshape(-1, 2)
        user_arcs = np.append(user_arcs, np.array(rules.copies, np.int32))
        tail, head, owners = _split_junctions(topology, rules, freed, user_arcs)
        freed = freed if rules.forbids_u_turns else freed[:0]
        user_arcs = np.append(user_arcs, np.full(len(tail) - len(user_arcs), TURN_ARC, np.int32))
    if len(topology.zones):
        # Arcs into a zone end at a node of their own, which has no way out.
        arrivals = np.arange(node_count + len(owners), dtype=np.int32)
        arrivals[topology.zones] = len(arrivals) + np.arange(len(topology.zones))
        head, owners = arrivals[head], np.append(owners, topology.zones)
        order = np.argsort(owners, kind="stable")
        numbers = np.append(np.arange(node_count), node_count + np.argsort(order)).astype(np.int32)
        tail, head, owners = numbers[tail], numbers[head], owners[order]
    closed = np.append(topology.lower, np.append(topology.lower, 0.0)[user_arcs[arc_count:]])
    count = node_count + len(owners)
    links = *index_links(count, tail, head, closed), *index_links(count, head, tail, closed)
    return SplitNetwork(tail, head, user_arcs, owners, freed, guarded, *links)


def _freed_u_turns(rules: Rules, lower: Floats, upper: Floats) -> Flags:
    freed = UTurns(rules.moves, lower, upper, _MARGIN * upper[upper < np.inf].sum()).harmless()
    # A mandate may hold a U-turn, and then not all that follow its arc are illegal.
    freed[[before for before, _ in rules.asked]] = False
    return freed


def _split_junctions(
    topology: Topology, rules: Rules, freed: Flags, user_arcs: Indices
) -> tuple[Indices, Indices, Indices]:
    """The tails and heads of all arcs, and the owners of the new nodes.

    A move is allowed exactly if its second arc starts where the first ends, or one turn arc on.
    """
    tail, head = (np.append(end, end[rules.copies]) for end in (topology.tail, topology.head))
    watched = np.array(list(rules.watched), np.int32)
    is_split = rules.moves.restricted_nodes(freed)
    is_split[head[watched]] = True
    is_open = np.append(topology.lower, topology.lower[rules.copies]) < np.inf
    ins, outs = (np.flatnonzero(is_split.take(end) & is_open) for end in (head, tail))

    before, after = rules.moves.searched(user_arcs[ins], freed)
    is_watched = np.zeros(len(user_arcs), bool)
    is_watched[watched] = True
    changed = np.flatnonzero(is_watched[ins[before]])
    states = map(rules.after, ins[before[changed]].tolist(), after[changed].tolist())
    after[changed] = [-1 if state is None else state for state in states]
    positions = np.empty(len(user_arcs), np.int32)
    positions[outs] = np.arange(len(outs))
    before, after = before[after >= 0], positions.take(after[after >= 0])

    entry, entry_nodes = _groups(head[ins], before, _ranks(tail[outs])[after])
    way_out, way_out_nodes = _groups(tail[outs], after, _ranks(head[ins])[before])
    way_out += len(entry_nodes)
    owners = np.append(entry_nodes, way_out_nodes)
    start, end = _distinct(entry[before], way_out[after])

    needless = _needless(start, end, np.bincount(entry_nodes, minlength=len(is_split))[owners[end]])
    merged = np.arange(len(owners))
    merged[end[needless]] = start[needless]
    # The first group of each node takes that node's number, and the others get new ones.
    kept = np.flatnonzero(merged == np.arange(len(owners)))
    kept = kept[np.argsort(owners[kept], kind="stable")]
    further = kept[np.diff(owners[kept], prepend=-1) == 0]
    numbers = owners.astype(np.int32)
    numbers[further] = len(is_split) + np.arange(len(further))
    numbers = numbers[merged]
    head[ins], tail[outs] = numbers[entry], numbers[way_out]
    tail, head = np.append(tail, numbers[start[~needless]]), np.append(head, numbers[end[~needless]])
    return tail, head, owners[further].astype(np.int32)


def _ranks(nodes: _Numbers) -> _Numbers:
    """Each item's position among those at its node."""
    order = np.argsort(nodes)
    ranks = np.empty(len(nodes), np.int64)
    positions, is_first = np.arange(len(nodes)), np.diff(nodes[order], prepend=-1) > 0
    ranks[order] = positions - np.maximum.accumulate(positions * is_first)
    return ranks


def _groups(nodes: _Numbers, own: _Numbers, partner_ranks: _Numbers) -> tuple[_Numbers, _Numbers]:
    """Group arcs by their node and their partners there. Returns each arc's group, and each group's node."""
    masks = np.zeros(len(nodes), np.int64)
    np.bitwise_or.at(masks, own, 1 << np.minimum(partner_ranks, _MASK_BITS))
    # An arc whose partners do not fit in a mask stays alone.
    crowded = np.flatnonzero(masks >> _MASK_BITS)
    masks[crowded] = ~crowded
    order = np.lexsort((masks, nodes))
    is_first = np.ones(len(order), bool)
    is_first[1:] = (np.diff(nodes[order]) != 0) | (np.diff(masks[order]) != 0)
    groups = np.empty(len(nodes), np.intp)
    groups[order] = np.cumsum(is_first) - 1
    return groups, nodes[order[is_first]]


def _distinct(start: _Numbers, end: _Numbers) -> tuple[_Numbers, _Numbers]:
    size = int(end.max(initial=0)) + 1
    return np.divmod(sorted_unique(start * size + end), size)


def _needless(start: _Numbers, end: _Numbers, entries: _Numbers) -> Flags:
    """The turn arcs whose two nodes can be one. `entries` counts the groups into each one's junction."""
    turns_to_end = np.bincount(end)[end]
    is_special = turns_to_end < entries
    is_only_special = is_special & (np.bincount(start, is_special)[start] == 1)
    needless: Flags = is_only_special | (turns_to_end == 1) | (np.bincount(start)[start] == 1)
    return needless
