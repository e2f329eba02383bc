"""Turns OpenStreetMap's restriction relations into rules on arcs."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import TypeAlias

import numpy as np

from robustsp._support.messages import warn
from robustsp.io.formats.osm.extract import RoadArcs
from robustsp.io.formats.osm.objects import Relation
from robustsp.io.links.links import LinkRule
from robustsp.io.roads.car_access import VEHICLES, Tags, values_of

_KEYS = (*(f"restriction:{vehicle}" for vehicle in VEHICLES), "restriction")
_TIME_KEYS = {"day_on", "day_off", "hour_on", "hour_off", "date_on", "date_off", "time"}
# The angles, in degrees to the left, that a turn's name may stand for.
_ANGLES = {"left_turn": (20, 180), "right_turn": (-180, -20), "straight_on": (-45, 45)}
_LEAST_U_TURN = 80

# A stop of a way at a junction, and the stop next to it on one side.
_Side: TypeAlias = tuple[int, int]

_CONDITIONAL, _CLIPPED, _MALFORMED = "conditional", "clipped by the extract", "malformed"
_IMPOSSIBLE = "binding cars to a road that is closed to them"


class _SkippedError(Exception):
    """A relation cannot be applied, for the reason given."""


def turn_rules(source: str, arcs: RoadArcs) -> list[LinkRule]:
    roads, rules, skipped = _Roads(arcs), [], defaultdict(list)
    for relation in arcs.extract.restrictions:
        try:
            if kind := _kind(relation.tags):
                rules += [LinkRule(steps, kind.startswith("only_")) for steps in roads.turns(relation, kind)]
        except _SkippedError as reason:
            skipped[str(reason)].append(relation.id)
    if skipped:
        counts = (f"{len(ids):,} {reason} (such as relation {ids[0]})" for reason, ids in skipped.items())
        total = sum(map(len, skipped.values()))
        warn(f"{source}: {total:,} turn restriction(s) are not applied: {', '.join(counts)}")
    return list(dict.fromkeys(rules))


def _kind(tags: Tags) -> str | None:
    """What a relation demands of cars, such as `no_left_turn`."""
    if tags.get("type") not in _KEYS or values_of(tags.get("except", "").replace(",", ";")) & {*VEHICLES}:
        return None
    kind = next(filter(None, map(tags.get, _KEYS)), None)
    if kind is None:
        if any(f"{key}:conditional" in tags for key in _KEYS):
            raise _SkippedError(_CONDITIONAL)
        if any(key.startswith("restriction:") for key in tags):
            return None
    if kind == "none":
        return None
    if kind is None or not kind.startswith(("no_", "only_")):
        raise _SkippedError(_MALFORMED)
    if "@" in kind or kind.endswith("_on_red") or _TIME_KEYS & tags.keys():
        raise _SkippedError(_CONDITIONAL)
    return kind


def _members(relation: Relation, kind: str) -> tuple[list[int], int | None, list[int], list[int]]:
    """The `from` ways, the `via` node or else the `via` ways, and the `to` ways."""
    found = defaultdict(list)
    for member, number, role in dict.fromkeys(relation.members):
        if role in ("from", "via", "to"):
            found[role, member].append(number)
    sources, nodes, vias, targets = (
        found.pop(key, []) for key in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    )
    has_ends = (len(sources) == 1 or (sources and kind == "no_entry")) and (
        len(targets) == 1 or (targets and kind == "no_exit")
    )
    if found or not has_ends or len(nodes) + bool(vias) != 1 or {*vias} & {*sources, *targets}:
        raise _SkippedError(_MALFORMED)
    return sources, nodes[0] if nodes else None, vias, targets


def _fitting(name: str, angles: dict[tuple[_Side, _Side], float]) -> set[tuple[_Side, _Side]]:
    """The turns that the name may stand for. One that could pass for straight on gives way to a clear one."""
    if name == "u_turn":
        # Where it leads into a link between two carriageways, its first half is only a right angle.
        sharpest = max(_LEAST_U_TURN, max(map(abs, angles.values())) - 1)
        return {turn for turn, angle in angles.items() if abs(angle) > sharpest}
    least, most = _ANGLES.get(name, (0, 0))
    found = {turn for turn, angle in angles.items() if least < angle < most}
    return {turn for turn in found if abs(angles[turn]) >= _ANGLES["straight_on"][1]} or found


class _Roads:
    def __init__(self, arcs: RoadArcs) -> None:
        self.arcs, self.extract = arcs, arcs.extract
        self.index = self.extract.named_roads
        bounds = np.arange(len(self.extract.ways) + 1, dtype=np.int32)
        # Single entries come from these much faster than from arrays.
        self.first_stop = np.searchsorted(self.extract.road_at, bounds).data
        self.first_arc = np.searchsorted(arcs.road, bounds).data
        self.tail, self.head = self.extract.nodes[arcs.start].data, self.extract.nodes[arcs.end].data

    def turns(self, relation: Relation, kind: str) -> list[tuple[int, ...]]:
        """The runs of arcs that a relation names. A ban on what no car can do anyway has none."""
        sources, node, vias, targets = _members(relation, kind)
        closed = self.extract.closed_ways
        # The ways of `no_entry` and `no_exit` count one by one, even if the extract lacks some.
        known = [
            [way for way in ways if way in self.index or way in closed] for ways in (sources, vias, targets)
        ]
        if not known[0] or not known[2] or known[1] != vias:
            raise _SkippedError(_CLIPPED)
        return [
            turn
            for source in known[0]
            for target in known[2]
            if source not in closed
            for turn in self._between(source, node, vias, target, kind)
        ]

    def _between(
        self, source: int, node: int | None, vias: list[int], target: int, kind: str
    ) -> list[tuple[int, ...]]:
        is_only = kind.startswith("only_")
        if not self.extract.closed_ways.isdisjoint([*vias, target]):
            if is_only:
                raise _SkippedError(_IMPOSSIBLE)
            return []
        turns: list[tuple[int, ...]] = []
        is_entered = False
        for entry, through, way_out in self._passages(source, node, vias, target):
            arrivals = [arc for arc in self._arcs(source) if self.head[arc] == entry]
            departures = [arc for arc in self._arcs(target) if self.tail[arc] == way_out]
            is_entered |= bool(arrivals)
            if through is not None:
                turns += [(arrival, *through, departure) for arrival in arrivals for departure in departures]
        if is_only and is_entered and not turns:
            raise _SkippedError(_CLIPPED if self._is_cut(target) else _IMPOSSIBLE)
        if not turns:
            return turns
        if kind in ("no_entry", "no_exit"):
            # Which half of a way that runs on through the junction is not to be entered, or left?
            if len({turn[-1 if kind == "no_entry" else 0] for turn in turns}) > 1:
                raise _SkippedError(_MALFORMED)
            return turns
        return self._meant(turns, kind, is_same_way=source == target and not vias)

    def _meant(self, turns: list[tuple[int, ...]], kind: str, *, is_same_way: bool) -> list[tuple[int, ...]]:
        """A way that runs on through the junction gives several turns. The name tells which is meant."""
        name = kind.partition("_")[2]
        if is_same_way:
            back = [turn for turn in turns if self.arcs.start[turn[0]] == self.arcs.end[turn[1]]]
            ahead = [turn for turn in turns if turn not in back]
            if name == "u_turn" and (back or kind == "no_u_turn"):
                return back
            if name == "straight_on" and ahead:
                return ahead
            if name == "u_turn" or (kind.startswith("only_") and not ahead):
                raise _SkippedError(_MALFORMED)
            turns = ahead or back
        sides = {turn: (self._sides(turn[0], -1), self._sides(turn[-1], 1)) for turn in turns}
        if len(turns) == 1 and all(len(each) == 1 for each in sides[turns[0]]):
            return turns
        # One-way streets may leave only a turn that is not the one named, so every side counts, open or not.
        angles = {pair: self._angle(*pair) for each in sides.values() for pair in product(*each)}
        fitting = _fitting(name, angles)
        if not fitting:
            raise _SkippedError(_MALFORMED)
        meant = [turn for turn, (befores, afters) in sides.items() if (befores[0], afters[0]) in fitting]
        if len(meant) > 1:
            raise _SkippedError(_MALFORMED)
        is_entered = any(befores[0] == before for befores, _ in sides.values() for before, _ in fitting)
        if not meant and is_entered and kind.startswith("only_"):
            raise _SkippedError(_IMPOSSIBLE)
        return meant

    def _sides(self, arc: int, end: int) -> list[_Side]:
        """The sides of the arc's way at its tail (1) or its head (-1), beginning with the arc's own."""
        stop = int((self.arcs.start if end == 1 else self.arcs.end)[arc])
        own, stops = (
            (stop, stop + end * self._step(arc)),
            self._stops(int(self.extract.ways[self.arcs.road[arc]])),
        )
        nodes = self.extract.nodes[stops].tolist()
        visits = (at for at, node in enumerate(nodes, stops.start) if node == nodes[stop - stops.start])
        sides = [(at, at + step) for at in visits for step in (1, -1)]
        return [own, *(side for side in sides if side != own and stops.start <= side[1] < stops.stop)]

    def _passages(
        self, source: int, node: int | None, vias: list[int], target: int
    ) -> list[tuple[int, list[int] | None, int]]:
        """Each way through the `via`: its first node, its arcs (None against a one-way), its last node."""
        before, after = self._nodes(source), self._nodes(target)
        found = list(self._chains(vias)) if node is None else [(node, [], node)]
        found = [passage for passage in found if passage[0] in before and passage[2] in after]
        if not found:
            raise _SkippedError(_MALFORMED)
        is_placed = ~np.isnan(self.extract.points[self._stops(source), 0])
        if not any(is_placed[before.index(passage[0])] for passage in found) or any(map(self._is_cut, vias)):
            raise _SkippedError(_CLIPPED)
        ends = (before[0], before[-1]), (after[0], after[-1])
        return [passage for passage in found if passage[0] in ends[0] and passage[2] in ends[1]] or found

    def _chains(self, vias: list[int]) -> Iterator[tuple[int, list[int] | None, int]]:
        """The ways joined end to end, from either end, in whatever order the relation lists them."""
        ends = {way: (nodes[0], nodes[-1]) for way in vias if (nodes := self._nodes(way))}
        for entry in dict.fromkeys(node for pair in ends.values() for node in pair):
            node, left, through, is_driven = entry, dict(ends), [], True
            while (way := next((way for way in left if node in left[way]), None)) is not None:
                first, last = left.pop(way)
                step, node = (1, last) if node == first else (-1, first)
                arcs = [arc for arc in self._arcs(way) if self._step(arc) == step]
                through += arcs[::step]
                is_driven &= bool(arcs)
            if not left:
                yield entry, through if is_driven else None, node

    def _angle(self, arrival: _Side, departure: _Side) -> float:
        """How many degrees a car turns to the left."""
        points = self.extract.points
        scale = (math.cos(math.radians(points[arrival[0], 1])), 1)
        before = complex(*(points[arrival[0]] - points[arrival[1]]) * scale)
        after = complex(*(points[departure[1]] - points[departure[0]]) * scale)
        return float(np.angle(after * before.conjugate(), deg=True))

    def _is_cut(self, way: int) -> bool:
        return bool(np.isnan(self.extract.points[self._stops(way)]).any())

    def _step(self, arc: int) -> int:
        return 1 if self.arcs.start[arc] < self.arcs.end[arc] else -1

    def _stops(self, way: int) -> slice:
        return slice(self.first_stop[self.index[way]], self.first_stop[self.index[way] + 1])

    def _nodes(self, way: int) -> list[int]:
        return list(self.extract.nodes[self._stops(way)].tolist())

    def _arcs(self, way: int) -> range:
        return range(self.first_arc[self.index[way]], self.first_arc[self.index[way] + 1])
