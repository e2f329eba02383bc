"""The user's table of turns, as walks on the arcs."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.io.options import Options
from robustsp.io.steps.turns.layout import STEP_NAMES, layout_of, steps_in
from robustsp.io.steps.turns.meanings import MEANING_NAMES, Meaning, meaning_columns, meanings_in
from robustsp.io.tables.cells import Table
from robustsp.io.tables.reading import side_table
from robustsp.labels import look_up
from robustsp.network.attributes import LinkAttributes
from robustsp.network.rules import Walk
from robustsp.network.topology import Topology

# Parallel arcs multiply the walks of a long rule.
_MOST_WALKS = 100_000


def listed_turns(
    source: Any, topology: Topology, attributes: LinkAttributes, options: Options
) -> tuple[list[Walk], list[Walk]]:
    """The bans and the mandates."""
    options.expect_columns([*STEP_NAMES, *MEANING_NAMES, "note", "comment"])
    table = side_table(_as_columns(source), options, ("tail", "head"))
    layout = layout_of(table.header, meaning_columns(table.header))
    meanings = meanings_in(table, layout.columns())
    nodes = [""] * table.size if layout.node is None else table.texts(layout.node)
    finder = _Finder(table, topology, attributes)
    rules: dict[Meaning | None, list[Walk]] = defaultdict(list)
    for row, (meaning, orders, node) in enumerate(zip(meanings, steps_in(table, layout), nodes, strict=True)):
        if len(orders[0]) < (2 if layout.by_links else 3):
            raise table.error(row, "a turn needs two links, or three nodes")
        found = [
            finder.along_links(row, steps, node) if layout.by_links else finder.through_nodes(row, steps)
            for steps in orders
        ]
        walks = next((each for each in found if isinstance(each, list)), None)
        if walks is None:
            raise table.error(row, f"{' -> '.join(orders[0]):.200} is no turn of the network: {found[0]}")
        rules[meaning] += walks
    return rules[Meaning.BAN], rules[Meaning.MANDATE]


def _as_columns(source: Any) -> Any:
    """A list of triples of nodes, or of pairs of links, as a dict of columns."""
    if not isinstance(source, list | tuple):
        return source
    widths = {len(row) if isinstance(row, list | tuple) else 0 for row in source} or {3}
    if widths not in ({2}, {3}):
        raise InputError(f"{named('turns')} takes one table, or a list of (from, via, to)")
    names = ("from", "via", "to") if widths == {3} else ("from_link", "to_link")
    return {name: [row[column] for row in source] for column, name in enumerate(names)}


class _Finder:
    """Its methods give the walks that a row names, or else say why there is none."""

    def __init__(self, table: Table, topology: Topology, attributes: LinkAttributes) -> None:
        self.table, self.topology, self.attributes = table, topology, attributes
        self.tail, self.head = topology.tail, topology.head

    def through_nodes(self, row: int, texts: list[str]) -> list[Walk] | str:
        (ends, order), count = self._by_ends, len(self.topology.labels)
        nodes, walks = [self._node(row, text) for text in texts], list[Walk]([()])
        for (tail, head), names in zip(pairwise(nodes), pairwise(texts), strict=True):
            start, stop = ends.searchsorted([tail * count + head, tail * count + head + 1])
            if start == stop:
                return "no arc leads from {} to {}".format(*names)
            self._check_count(row, len(walks) * (stop - start))
            walks = [(*walk, arc) for walk in walks for arc in order[start:stop].tolist()]
        return walks

    def along_links(self, row: int, texts: list[str], node: str) -> list[Walk] | str:
        first, *others = (self._arcs(row, text) for text in texts)
        via = self._node(row, node) if node else None
        walks: list[Walk] = [(arc,) for arc in first if via is None or self.head[arc] == via]
        for number, arcs in enumerate(others, 1):
            leaving = defaultdict(list)
            for arc in arcs:
                leaving[self.tail[arc]].append(arc)
            self._check_count(row, sum(len(leaving[self.head[walk[-1]]]) for walk in walks))
            walks = [(*walk, arc) for walk in walks for arc in leaving[self.head[walk[-1]]]]
            if not walks:
                place = f" at node {node}" if node and number == 1 else ""
                return f"link {texts[number - 1]} does not lead to link {texts[number]}{place}"
            # A rule may pass several pieces of a layer's line. The list grows as it is read.
            for walk in walks if number < len(others) else ():
                passed = {self.tail[arc] for arc in walk if arc in arcs}
                walks += [
                    (*walk, arc)
                    for arc in leaving[self.head[walk[-1]]]
                    if self.head[arc] not in passed | {self.tail[arc]}
                ]
                self._check_count(row, len(walks))
        return walks

    def _check_count(self, row: int, count: int) -> None:
        if count > _MOST_WALKS:
            raise self.table.error(
                row, f"parallel arcs make this more than the limit of {_MOST_WALKS:,} rules"
            )

    def _node(self, row: int, text: str) -> int:
        labels = self.topology.labels
        if (node := labels.find(labels.as_typed(text))) is None:
            raise self.table.error(row, f"node {text!r} is not in the network")
        return int(node)

    def _arcs(self, row: int, text: str) -> list[int]:
        if found := look_up(self._by_id.get, text):
            return found
        hint = f"; its arcs count from 0, unless {named('id')} names a column of ids"
        raise self.table.error(
            row, f"link {text!r} is not in the network{hint if self.attributes.ids is None else ''}"
        )

    @cached_property
    def _by_ends(self) -> tuple[Any, Any]:
        ends = self.tail.astype(np.int64) * len(self.topology.labels) + self.head
        order = np.argsort(ends, kind="stable")
        return ends[order], order

    @cached_property
    def _by_id(self) -> dict[str, list[int]]:
        """Links go by their ids. In a network without any, arcs go by theirs."""
        ids, arcs = self.attributes.ids, defaultdict(list)
        for arc, name in enumerate(range(len(self.tail)) if ids is None else self.attributes.per_arc(ids)):
            arcs[str(name)].append(arc)
        return arcs
