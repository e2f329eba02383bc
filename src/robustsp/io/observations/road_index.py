"""Finds the sections of arcs that lie on a way, or between two nodes."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp.io.roads.road_sections import NO_NODE, RoadSections

# Parts, each with its share of the stretch that a row speaks of.
Found = list[tuple[int, float]]
# A node is on no road; a pair needs a closer look.
OFF_ROAD, UNSETTLED = -1, -2


class RoadIndex:
    def __init__(self, roads: RoadSections, section_metres: Callable[[], Floats]) -> None:
        self.roads, self._metres = roads, section_metres
        self._first_piece = np.searchsorted(roads.piece_arcs, np.arange(len(roads.first)))
        self._arc_at = np.repeat(np.arange(len(roads.steps)), np.diff(roads.first))
        # Arcs that took a row for one direction, though their own is not known.
        self.undirected: set[int] = set()

    def on_way(self, way: int, step: int) -> Found:
        roads, count = self.roads, len(self.roads.steps)
        found, stretches = [], {}
        for piece in self._pieces.get(way, ()):
            arc, metres = int(roads.piece_arcs[piece]), float(self._metres()[count + piece])
            ends = roads.nodes[roads.first[arc]], roads.nodes[roads.first[arc + 1] - 1]
            # The two directions of a stretch count once in the way's length.
            stretches[min(ends), max(ends), round(metres, 2)] = metres
            if step * roads.steps[arc] >= 0:
                found.append((count + piece, metres))
                if step and not roads.steps[arc]:
                    self.undirected.add(arc)
        return _shared(found, sum(stretches.values()))

    def ways_of(self, arc: int) -> set[int]:
        return set(self.roads.ways[self._first_piece[arc] : self._first_piece[arc + 1]].tolist())

    def neighbours(self, tail: int, head: int) -> list[int]:
        """The segments from one node straight to the other."""
        return [segment for segment in self._leaving(tail) if self._nodes[segment + 1] == head]

    def plain_sections(self, tails: NDArray[np.int64], heads: NDArray[np.int64]) -> NDArray[np.intp]:
        """For many pairs at once: the section of their one segment, or else `OFF_ROAD` or `UNSETTLED`."""
        known, pairs, sections = self._by_pair
        if not len(pairs):
            return np.full(len(tails), UNSETTLED)
        tail, head = (np.minimum(np.searchsorted(known, ends), len(known) - 1) for ends in (tails, heads))
        wanted = tail * len(known) + head
        at = np.minimum(np.searchsorted(pairs, wanted), len(pairs) - 1)
        found = np.where(pairs[at] == wanted, sections[at], UNSETTLED)
        return np.where((known[tail] == tails) & (known[head] == heads), found, OFF_ROAD)

    def arc_of(self, segment: int) -> int:
        return int(self._arc_at[segment])

    def section_of(self, segment: int) -> int:
        """An arc of one segment is its own section, so that all its readings are pooled."""
        arc = self.arc_of(segment)
        return (
            arc
            if self.roads.first[arc + 1] - self.roads.first[arc] == 2
            else self.roads.first_segment + segment
        )

    def between(self, tail: int, head: int, way: int | None) -> Found:
        """The shortest run of segments within one arc, or else along this way."""
        # Against a one-way ring, the run would go all the way round.
        if self.neighbours(head, tail):
            return []
        runs = [run for segment in self._leaving(tail, way) if (run := self._run(segment, head, way))]
        found = [
            [(section, float(self._metres()[section])) for section in map(self.section_of, run)]
            for run in runs
        ]
        best = min(found, key=_length, default=[])
        return _shared(best, _length(best))

    def _run(self, segment: int, head: int, way: int | None) -> list[int]:
        run, nodes = {segment: None}, self._nodes
        while nodes[segment + 1] != head:
            arc = self.arc_of(segment)
            onward = [
                other
                for other in self._leaving(nodes[segment + 1], way)
                if nodes[other + 1] != nodes[segment] and (way is not None or self.arc_of(other) == arc)
            ]
            if not onward or (segment := onward[0]) in run:
                return []
            run[segment] = None
        return list(run)

    def _leaving(self, node: int, way: int | None = None) -> list[int]:
        order, starts = self._by_start
        segments, at = [], starts.get(node, len(order))
        while at < len(order) and self._nodes[order[at]] == node:
            segments.append(order[at])
            at += 1
        return (
            segments if way is None else [each for each in segments if way in self.ways_of(self.arc_of(each))]
        )

    @cached_property
    def _nodes(self) -> list[int]:
        return list(self.roads.nodes.tolist())

    @cached_property
    def _segments(self) -> NDArray[np.intp]:
        is_segment = (self.roads.nodes != NO_NODE) & (np.roll(self.roads.nodes, -1) != NO_NODE)
        is_segment[self.roads.first[1:] - 1] = False
        return np.flatnonzero(is_segment)

    @cached_property
    def _by_pair(self) -> tuple[NDArray[np.int64], NDArray[np.intp], NDArray[np.intp]]:
        """The nodes in order, a sorted number for each pair of neighbours, and that pair's section."""
        roads, segments = self.roads, self._segments
        known, numbers = np.unique(roads.nodes, return_inverse=True)
        arcs = self._arc_at[segments]
        sections = np.where(np.diff(roads.first)[arcs] == 2, arcs, roads.first_segment + segments)
        pairs, firsts, counts = np.unique(
            numbers[segments] * len(known) + numbers[segments + 1], return_index=True, return_counts=True
        )
        return known, pairs, np.where(counts == 1, sections[firsts], UNSETTLED)

    @cached_property
    def _by_start(self) -> tuple[list[int], dict[int, int]]:
        """The segments in the order of their first nodes, and where those of each node begin."""
        nodes = self.roads.nodes
        order = self._segments[np.argsort(nodes[self._segments], kind="stable")]
        found, starts = np.unique(nodes[order], return_index=True)
        return order.tolist(), dict(zip(found.tolist(), starts.tolist(), strict=True))

    @cached_property
    def _pieces(self) -> dict[int, list[int]]:
        pieces = defaultdict(list)
        for piece, way in enumerate(self.roads.ways.tolist()):
            pieces[way].append(piece)
        return pieces


def _length(found: Found) -> float:
    return sum(metres for _, metres in found)


def _shared(found: Found, total: float) -> Found:
    return [(section, metres / total if total > 0 else 1.0) for section, metres in found]
