"""Joins rows to OpenStreetMap's roads: by way, or by two nodes that need not be junctions."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.io.observations.arc_index import Targets, UnclearError
from robustsp.io.observations.joins import Join, Matches, SpeedFile, spread_over_rows
from robustsp.io.observations.key_columns import Keys, RoadKeys, road_keys
from robustsp.io.observations.road_index import UNSETTLED, Found, RoadIndex
from robustsp.io.options import Options
from robustsp.io.roads.road_sections import RoadSections, ids_in, node_id
from robustsp.io.tables.cells import Table
from robustsp.io.tables.columns import distinct_texts, integers
from robustsp.io.tables.numbers import is_number
from robustsp.labels import canonical

# From, to, speed, rate and a remark.
_OSRM_WIDTH = 5
_SAMPLE_ROWS = 1000


def join_for(targets: Targets, metres: Callable[[], Floats], options: Options) -> Join:
    return (Join if targets.attributes.roads is None else RoadJoin)(targets, metres, options)


class RoadJoin(Join):
    """What it matches are the sections of `RoadSections`, which begin with the whole arcs."""

    def __init__(self, targets: Targets, metres: Callable[[], Floats], options: Options) -> None:
        self.roads = RoadSections(**targets.attributes.roads or {})
        arcs, shares = self.roads.arcs_and_shares()
        super().__init__(targets, lambda: metres()[arcs] * shares, options, len(arcs))
        self._roads = RoadIndex(self.roads, self.metres)
        self._is_osrm = False
        self._on_way, self._between = cache(self._roads.on_way), cache(self._find_between)
        if len(self.roads.nodes) == 2 * len(self.roads.steps):
            self.advice = (
                "; a simplified OSMnx graph knows the nodes between its junctions only with track_merged=True"
            )

    def key_columns(self, table: Table, options: Options) -> Keys:
        attributes, self._is_osrm = self.targets.attributes, False
        keys = road_keys(
            table,
            options,
            self.words,
            has_ids=attributes.ids is not None,
            has_keys=attributes.keys is not None,
        )
        if keys is None:
            return super().key_columns(table, options)
        return Keys(keys.columns(), road=keys)

    def speed_file(self, table: Table, keys: Keys, options: Options) -> SpeedFile | None:
        """OSRM's has no header, and only neighbouring nodes. A rate and remarks may follow the speed."""
        header, columns = table.header, keys.arc
        if header.present or keys.road != RoadKeys(tail=0, head=1):
            return None
        if options.given.observed and header.select("observed", options.observed) != [2]:
            return None
        sample, is_inner = table.take(np.arange(min(table.size, _SAMPLE_ROWS))), False
        whole = 0
        for pair in (pairs := distinct_texts(sample, columns)[0]):
            segments = self._roads.neighbours(*map(node_id, pair))
            is_inner |= any(self._roads.section_of(each) >= self.roads.first_segment for each in segments)
            whole += not segments and bool(self.index.arcs_of(pair))
        if whole and not (is_inner and 2 * whole < len(pairs)):
            return None
        further = [text for column in range(3, len(header.names)) for text in sample.texts(column) if text]
        if not options.given.observed and len(header.names) > _OSRM_WIDTH and all(map(is_number, further)):
            warn(f"{header.source}: columns 3 on are read; for OSRM's layout, give {named('observed', 3)}")
            return None
        if not (options.given.speed_unit or is_inner):
            warn(
                f"{header.source}: it is read as times; for OSRM's speeds, give {named('speed_unit', 'km/h')}"
            )
            return None
        if not options.given.speed_unit:
            warn(f"{header.source}: it is read as OSRM's from,to,speed in km/h; times need a header")
        if not options.given.observed and any(map(is_number, further)):
            warn(
                f"{header.source}: as in OSRM's layout, only column 3 is read as a speed; "
                f"for more, give {named('observed', '3..')}"
            )
        self._is_osrm = True
        return SpeedFile(2, options.speed_unit or "km/h")

    def per_arc(self, times: Floats, sections: NDArray[Any]) -> tuple[Floats, Floats]:
        return self.roads.summed(times, sections)

    def conclude(self, source: str) -> None:
        super().conclude(source)
        if count := len(self._roads.undirected):
            warn(
                f"{source}: {count:,} arc(s) take the rows of both directions, as the graph's attribute "
                "'reversed' does not say which way they run"
            )

    def _stray(self, keys: Keys, key: tuple[str, ...]) -> str:
        if keys.road and keys.road.tail is None:
            self.advice = ""
            return f"the way {' '.join(key)!r} is no road of the network"
        return super()._stray(keys, key[-2:] if keys.road else key)

    def _matches(self, table: Table, keys: Keys, step: int = 0) -> Matches:
        if (road := keys.road) is None:
            return super()._matches(table, keys, step)
        if step < 0 and road.tail is not None:
            road = road._replace(tail=road.head, head=road.tail)
        return self._on_roads(table, road._replace(direction=None) if step else road, step)

    def _on_roads(self, table: Table, keys: RoadKeys, step: int) -> Matches:
        ends = [integers(table, column) for column in keys.columns()[-2:] if keys.tail is not None]
        if not ends or ends[0] is None or ends[1] is None:
            return self._one_by_one(table, keys, step)
        sections = self._roads.plain_sections(ends[0], ends[1])
        if keys.way is not None and len(self.roads.nodes) == 2 * len(self.roads.steps):
            # Where inner nodes are not known, the way may choose a longer edge.
            sections[sections >= 0] = UNSETTLED
        plain, others = np.flatnonzero(sections >= 0), np.flatnonzero(sections == UNSETTLED)
        rest = self._one_by_one(table.take(others), keys, step)
        assert rest.shares is not None
        rows = np.append(plain, others[rest.rows])
        order = np.argsort(rows, kind="stable")
        sections, shares = np.append(sections[plain], rest.arcs), np.append(np.ones(len(plain)), rest.shares)
        return Matches(rows[order], sections[order].astype(np.int32), shares[order])

    def _one_by_one(self, table: Table, keys: RoadKeys, step: int) -> Matches:
        found, codes = self._each_key(
            table,
            keys.columns(),
            keys.direction,
            lambda key, told: self._find(table, keys, key, step or told),
        )
        rows, places = spread_over_rows(np.array(list(map(len, found)), np.intp), codes)
        sections = np.array([section for each in found for section, _ in each], np.int32)
        return Matches(
            rows, sections[places], np.array([share for each in found for _, share in each])[places]
        )

    def _find(self, table: Table, keys: RoadKeys, key: tuple[str, ...], step: int | None) -> Found:
        if keys.tail is not None:
            return self._between(key, self._is_osrm)
        if step is None:
            raise UnclearError(
                f"{table.header.describe(keys.direction or 0)} is {key[1]!r}; "
                "a direction is forward, backward or both, by the order of the way's nodes; "
                f"to pool points of the compass, give only the way's column to {named('join')}"
            )
        ways = ids_in(key[0].removeprefix("w"))
        if len(ways) > 1:
            # A table made from OSMnx's edges names each by its list of ways.
            pieces = [piece - len(self.roads.steps) for piece, _ in self._on_way(ways[0], step)]
            arcs = self.roads.piece_arcs[pieces].tolist()
            return [(arc, 1.0) for arc in arcs if self._roads.ways_of(arc) == set(ways)]
        return self._on_way(ways[0], step) if ways else []

    def _find_between(self, key: tuple[str, ...], is_osrm: bool) -> Found:
        """Neighbouring nodes come first, then the ends of an arc, then any two nodes along it or the way."""
        roads, pair = self._roads, tuple(map(canonical, key[-2:]))
        ways, (tail, head) = set(ids_in(key[0]) if len(key) == 3 else ()), map(node_id, pair)
        segments = roads.neighbours(tail, head)
        choices = {roads.section_of(each): roads.arc_of(each) for each in segments}
        if ways or not choices:
            whole = {arc: arc for arc in self.index.arcs_of(key[-2:])}
            on_way = (
                {section: arc for section, arc in each.items() if ways & roads.ways_of(arc)}
                for each in (choices, whole)
            )
            choices = next(on_way) or next(on_way) or choices or whole
            is_elsewhere = len(ways) == 1 and not any(ways & roads.ways_of(arc) for arc in choices.values())
            if is_elsewhere and (run := roads.between(tail, head, min(ways))):
                return run
        if is_osrm and not segments and len(choices) != 1:
            # The two nodes are neighbours on some path that is not for cars.
            return []
        if not choices:
            return roads.between(tail, head, None)
        sections = list(choices)
        if len(sections) > 1 and not segments:
            raise UnclearError(
                f"{len(sections)} parallel arcs lead from {pair[0]} to {pair[1]}; add a column of way ids"
            )
        if len(sections) > 1:
            # Of OSMnx's parallel edges, only the shortest can join two neighbours. Ways may also overlap.
            lengths = self.metres()[sections]
            sections = [
                section
                for section, metres in zip(sections, lengths, strict=True)
                if metres <= lengths.min() + 0.01
            ]
        return [(section, 1.0) for section in sections]
