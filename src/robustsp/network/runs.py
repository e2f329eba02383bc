"""The network that all trips share: a split network with each unbranched run as one arc, and no pockets."""

from dataclasses import dataclass

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp.network.junctions import TURN_ARC, SplitNetwork


@dataclass(frozen=True)
class Runs:
    """Its nodes are the forks, and run `i` takes the user's arcs `members[first[i]:first[i + 1]]`."""

    forks: Indices  # by node of the split network: its number here, or -1
    starting: Indices  # by arc of the split network: the run that it starts, or -1
    first: Indices
    members: Indices
    tail: Indices
    head: Indices
    lower: Floats
    upper: Floats
    twin: Indices  # as in the kernels: the copies of an arc form a ring


def contracted(split: SplitNetwork, lower: Floats, upper: Floats) -> Runs:
    """The costs are those of the user's arcs."""
    # Each copy stays a run by itself, as only whole arcs can be twins.
    pinned = np.zeros(split.node_count, bool)
    pinned[split.tail[split.twins]] = pinned[split.head[split.twins]] = True
    forks, first, arcs = split.neighbours.contracted(pinned)
    # `take` would convert its indices at every call.
    starts = first.astype(np.intp)
    first_arcs, last_arcs = (arcs.take(ends).astype(np.intp) for ends in (starts[:-1], starts[1:] - 1))
    starting = np.full(len(split.tail), -1, np.int32)
    starting[first_arcs] = np.arange(len(first_arcs), dtype=np.int32)
    members = split.user_arcs.take(arcs)
    indices = members.astype(np.intp)
    lower, upper = (np.add.reduceat(np.append(each, 0).take(indices), starts[:-1]) for each in (lower, upper))
    first, members = _without_turn_arcs(members)
    tail, head = forks.take(split.tail.take(first_arcs)), forks.take(split.head.take(last_arcs))
    twin = _twin_runs(split, starting, len(tail))
    return Runs(forks, starting, first.take(starts), members, tail, head, lower, upper, twin)


def uncontracted(split: SplitNetwork, lower: Floats, upper: Floats) -> Runs:
    """Every node is a fork and every arc a run, each under its own number."""
    forks, starting = (np.arange(count, dtype=np.int32) for count in (split.node_count, len(split.tail)))
    first, members = _without_turn_arcs(split.user_arcs)
    lower, upper, twin = split.costs(lower), split.costs(upper), _twin_runs(split, starting, len(starting))
    return Runs(forks, starting, first, members, split.tail, split.head, lower, upper, twin)


def _without_turn_arcs(members: Indices) -> tuple[Indices, Indices]:
    """How many of the user's arcs come before each position, and those arcs."""
    is_driven = members != TURN_ARC
    return np.append(np.int32(0), np.cumsum(is_driven, dtype=np.int32)), members[is_driven]


def _twin_runs(split: SplitNetwork, starting: Indices, count: int) -> Indices:
    twin, twins = np.arange(count, dtype=np.int32), split.twins[starting[split.twins] >= 0]
    rings(split.user_arcs[twins], starting[twins], twin)
    return twin


def rings(keys: Indices, arcs: Indices, twin: Indices) -> None:
    """Make twins of the arcs that have the same key."""
    if not len(keys):
        return
    order = np.argsort(keys, kind="stable")
    keys, arcs = keys[order], arcs[order]
    is_last = np.append(keys[1:] != keys[:-1], True)
    twin[arcs] = np.where(is_last, arcs[keys.searchsorted(keys)], np.roll(arcs, -1))
