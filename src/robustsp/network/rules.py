"""A graph's turn rules, and which walks they leave legal. Nothing here depends on the costs of open arcs."""

import copy
import json
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self, TypeAlias

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.network._preparing import Moves
from robustsp.network.topology import Topology

# Arcs in a row: each starts where the one before it ends.
Walk: TypeAlias = tuple[int, ...]

MOST_TURNS_AT_A_NODE = 1_000_000


@dataclass(frozen=True)
class Turns:
    """No route takes the arcs of one of the `bans` in a row. A route that takes the first arc of some
    `mandates` follows one of them, until either ends.

    Where there is any rule, U-turns are confined to dead ends and mandates, unless `u_turns` frees them.
    """

    bans: tuple[Walk, ...] = ()
    mandates: tuple[Walk, ...] = ()
    u_turns: bool = False

    @classmethod
    def of(cls, bans: Iterable[Walk], mandates: Iterable[Walk], *, u_turns: bool) -> Self:
        """The rules in their one written form: sorted, and each once."""
        rules = cls(tuple(sorted(set(bans))), tuple(sorted(set(mandates))), u_turns)
        return rules if rules else cls()

    def __len__(self) -> int:
        return len(self.bans) + len(self.mandates)

    def digest(self) -> bytes:
        """Empty if there is no rule. Stored batch tables depend on it, so it is fixed."""
        import hashlib  # slow to import, and only a batch needs it

        written = json.dumps([self.bans, self.mandates, self.u_turns])
        return hashlib.sha256(written.encode()).digest() if self else b""


class Rules:
    """A state is an arc, or a copy that stands for it while a ban of several arcs is under way.

    The copies are numbered after the arcs, and copy `i` is of the arc `copies[i]`.
    """

    def __init__(self, topology: Topology, turns: Turns) -> None:
        _refuse_crowded_nodes(topology)
        self._topology, self.forbids_u_turns = topology, not turns.u_turns
        moves = Moves.between(len(topology.labels), topology.tail, topology.head, topology.zones)
        self._bans = {*turns.bans, *_strayings(turns.mandates, moves.following)}
        guarded = [ban for ban in self._bans if len(ban) == 2]
        moves.ban(guarded)
        # Only the U-turns among a mandate's moves need asking for.
        self.asked = [pair for walk in turns.mandates for pair in pairwise(walk) if self._turns_back(*pair)]

        long_bans = [
            ban for ban in self._bans if len(ban) > 2 and all(moves.is_open(*pair) for pair in pairwise(ban))
        ]
        every = _Prefix.of(long_bans)
        long_bans = sorted(ban for ban in long_bans if not every.holds_another(ban))
        guarded += [pair for ban in long_bans for pair in pairwise(ban)]
        moves.guard(guarded)
        self.guarded_u_turns = sorted(pair for pair in guarded if self._turns_back(*pair))
        self._root = _Prefix.of(long_bans)
        self.copies, self.watched = _number_states(self._root, len(topology.tail))
        arcs = np.arange(len(topology.tail), dtype=np.int32)
        self._open_moves = self._settled(moves, np.zeros(len(arcs)), arcs)
        self.moves = self._with_closures()

    def on(self, topology: Topology) -> "Rules":
        """The same rules where other arcs are closed."""
        rules = copy.copy(self)
        rules._topology = topology
        rules.moves = rules._with_closures()
        return rules

    def _with_closures(self) -> Moves:
        """Only the moves at the ends of closed arcs differ from those with all arcs open."""
        topology = self._topology
        closed, is_near = np.flatnonzero(topology.lower == np.inf), np.zeros(len(topology.labels), bool)
        is_near[topology.tail[closed]] = is_near[topology.head[closed]] = True
        arcs = np.flatnonzero(is_near.take(topology.head)).astype(np.int32)
        return self._settled(self._open_moves, topology.lower, arcs)

    def _settled(self, moves: Moves, lower: Floats, arcs: Indices) -> Moves:
        is_zone = np.bincount(self._topology.zones, minlength=len(self._topology.labels)) > 0
        return moves.settled(lower, is_zone, self.asked if self.forbids_u_turns else None, arcs)

    def _turns_back(self, before: int, after: int) -> bool:
        return bool(self._topology.head[after] == self._topology.tail[before])

    def arc_of(self, state: int) -> int:
        return state if state < len(self._topology.tail) else self.copies[state - len(self._topology.tail)]

    def after(self, state: int, arc: int) -> int | None:
        """The state after going on by this arc, or None if that completes a ban of several arcs."""
        prefix = self.watched.get(state, self._root).followed_by(arc)
        return None if prefix.is_banned else arc if prefix is self._root else prefix.state

    def legal_choices(self, choices: list[list[int]], cut_steps: Collection[int] = ()) -> list[list[int]]:
        """Of the parallel arcs for each step of a route, those that a legal one takes. The first form one.

        The trip starts or ends part-way along the arcs of the `cut_steps`, so no turn there is a U-turn.
        """

        def onward(step: int, state: int) -> list[int]:
            is_at_cut = step in cut_steps or step + 1 in cut_steps
            arcs = (arc for arc in choices[step + 1] if self._may_turn(self.arc_of(state), arc, is_at_cut))
            return [each for arc in arcs if (each := self.after(state, arc)) is not None]

        # For each step, the states that can be reached, each with one from which it is.
        reached = [dict.fromkeys(choices[0], -1)]
        for step in range(len(choices) - 1):
            reached.append({each: state for state in reached[-1] for each in onward(step, state)})
            if not reached[-1]:
                raise self._refusal((*self._walk_through(reached[:-1]), choices[step + 1][0]))
        useful = [list(reached[-1])]
        for step in reversed(range(len(choices) - 1)):
            useful.append([state for state in reached[step] if set(onward(step, state)) & set(useful[-1])])
        return [
            list(dict.fromkeys([first, *map(self.arc_of, states)]))
            for first, states in zip(self._walk_through(reached), reversed(useful), strict=True)
        ]

    def _may_turn(self, before: int, after: int, is_at_cut: bool) -> bool:
        moves = self.moves
        if moves.is_forbidden_u_turn(before, after):
            return is_at_cut and not moves.is_guarded(before, after)
        return moves.is_open(before, after)

    def _walk_through(self, reached: Sequence[dict[int, int]]) -> list[int]:
        states = [next(iter(reached[-1]))]
        for before in reversed(reached[1:]):
            states.append(before[states[-1]])
        return [self.arc_of(state) for state in reversed(states)]

    def _refusal(self, walk: Walk) -> InputError:
        """Why the last arc of this walk cannot follow the others."""
        ends = (walk[-length:] for length in range(2, len(walk) + 1))
        ban = next((end for end in ends if end in self._bans), None)
        arcs, topology = list(ban or walk[-2:]), self._topology
        nodes = topology.labels.of(np.append(topology.tail[arcs[0]], topology.head[arcs]))
        turn = f"{' -> '.join(map(repr, nodes))} (arcs {', '.join(map(str, arcs))})"
        if ban:
            return InputError(f"the route makes the forbidden turn {turn}")
        return InputError(
            f"the route makes the U-turn {turn}, which is forbidden away from a dead end "
            f"unless the network is read with {named('u_turns', True)}"
        )


def _refuse_crowded_nodes(topology: Topology) -> None:
    """Every turn is listed, and their number grows with the square of a node's arcs."""
    count = len(topology.labels)
    into, out_of = (np.bincount(end, minlength=count) for end in (topology.head, topology.tail))
    turns = into * out_of
    turns[topology.zones] = 0
    if turns.max() > MOST_TURNS_AT_A_NODE:
        node = int(turns.argmax())
        raise InputError(
            f"node {topology.labels.of(slice(node, node + 1))[0]!r} has {into[node]:,} arcs in and "
            f"{out_of[node]:,} out, but with turn rules a node may have only {MOST_TURNS_AT_A_NODE:,} turns"
        )


def _strayings(mandates: tuple[Walk, ...], following: Callable[[int], list[int]]) -> list[Walk]:
    """The bans that say the same: each way of leaving all mandates before one of them is fulfilled."""
    ways_on: dict[Walk, set[int]] = defaultdict(set)
    whole = set(mandates)
    for mandate in mandates:
        for length in range(1, len(mandate)):
            if mandate[:length] in whole:
                break
            ways_on[mandate[:length]].add(mandate[length])
    return [(*walk, arc) for walk, arcs in ways_on.items() for arc in following(walk[-1]) if arc not in arcs]


@dataclass(eq=False, repr=False)
class _Prefix:
    """The first arcs of some bans, as a node of Aho and Corasick's automaton."""

    arc: int = -1  # the last
    longer: dict[int, "_Prefix"] = field(default_factory=dict)
    shorter: "_Prefix | None" = None  # its longest end that is a prefix too; None for the empty prefix
    is_banned: bool = False  # whether it ends with a whole ban
    state: int = -1

    @classmethod
    def of(cls, bans: list[Walk]) -> "_Prefix":
        """The empty prefix."""
        root = cls()
        for ban in bans:
            prefix = root
            for arc in ban:
                prefix = prefix.longer.get(arc) or prefix.longer.setdefault(arc, cls(arc))
            prefix.is_banned = True
        for prefix in root.by_length():
            for arc, longer in prefix.longer.items():
                longer.shorter = prefix.shorter.followed_by(arc) if prefix.shorter else root
                longer.is_banned |= longer.shorter.is_banned
        return root

    def by_length(self) -> list["_Prefix"]:
        prefixes = [self]
        for prefix in prefixes:
            prefixes += prefix.longer.values()
        return prefixes

    def followed_by(self, arc: int) -> "_Prefix":
        prefix = self
        while arc not in prefix.longer and prefix.shorter:
            prefix = prefix.shorter
        return prefix.longer.get(arc, prefix)

    def holds_another(self, ban: Walk) -> bool:
        prefix = self
        for arc in ban:
            if prefix.is_banned:
                return True
            prefix = prefix.longer[arc]
        return bool(prefix.shorter and prefix.shorter.is_banned)


def _number_states(root: _Prefix, arc_count: int) -> tuple[list[int], dict[int, _Prefix]]:
    """The arc of each copy, and a prefix for each state that has one. Those with one future share a copy."""
    prefixes = root.by_length()[1:]
    kinds: dict[frozenset[tuple[int, int]], int] = {}
    rests: dict[_Prefix, int] = {}
    for prefix in reversed(prefixes):
        rest = frozenset((arc, rests[longer]) for arc, longer in prefix.longer.items())
        rests[prefix] = kinds.setdefault(rest, len(kinds))
    copies: dict[tuple[int, int, int], int] = {}
    watched = {}
    for prefix in prefixes:
        if root.longer.get(prefix.arc) is prefix:
            prefix.state = prefix.arc
        elif prefix.shorter and not prefix.is_banned:
            future = prefix.arc, rests[prefix], prefix.shorter.state
            prefix.state = copies.setdefault(future, arc_count + len(copies))
        else:
            continue
        watched[prefix.state] = prefix
    return [arc for arc, _, _ in copies], watched
