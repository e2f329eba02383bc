"""What a batch's row can add about its route, from the graph: its length, streets, unit of cost and line."""

import math
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.earth import metres_between
from robustsp._support.text import observed_unit
from robustsp.answer.excerpt import excerpt_of
from robustsp.answer.features import line_strands
from robustsp.answer.itinerary import itinerary
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.labels import NodeLabel
from robustsp.network.ends import partly_driven
from robustsp.network.trip import NO_ARCS
from robustsp.result import Landing

DETAIL_COLUMNS = {"length_metres": float, "streets": str, "cost_unit": str}

# Points in degrees, in more than one strand only where the line crosses the antimeridian.
Line = list[list[list[float]]]


class Details:
    """Each method takes a route's arcs, and the landings of those of its ends that were places."""

    def __init__(self, graph: IntervalGraph, scenarios: Floats | None) -> None:
        self.parts, self._scenarios = parts_of(graph), scenarios
        attributes = self.parts.attributes
        self._metres = None if attributes.metres is None else attributes.per_arc(attributes.metres)

    def of(self, arcs: list[int] | None, *landings: Landing | None) -> dict[str, Any]:
        """The `DETAIL_COLUMNS`, with None for what is unknown."""
        if arcs is None:
            return dict.fromkeys(DETAIL_COLUMNS)
        shares = np.ones(len(arcs))
        for position, stretch in partly_driven(arcs, *map(_cuts, landings)).items():
            shares[position] = stretch.end - stretch.start
        metres, streets = self._length(arcs, shares, landings), self.parts.attributes.streets
        costs = (self.parts.topology.upper[arcs] * shares).tolist()
        return {
            "length_metres": round(metres, 1) if math.isfinite(metres) else None,
            "streets": None if streets is None else itinerary(streets[arcs].tolist(), costs, True) or None,
            "cost_unit": self._unit(arcs),
        }

    def line(self, arcs: list[int], first_node: NodeLabel, *landings: Landing | None) -> Line | None:
        """What is driven, or None if some of it has no coordinates. An empty route has its point twice."""
        parts, route = self.parts, np.array(arcs, np.int32)
        if parts.geometry.coordinates is None:
            return None
        source, target = map(_cuts, landings)
        excerpt = excerpt_of(parts, (source or parts.labels.index(first_node), target), route, NO_ARCS)
        try:
            strands = line_strands(
                excerpt, 0, "route", [first_node, *parts.labels.of(parts.topology.head[route])]
            )
        except InputError:
            return None
        return [strand * 2 if len(strand) == 1 else strand for strand in strands]

    def _length(self, arcs: list[int], shares: Floats, landings: tuple[Landing | None, ...]) -> float:
        if not arcs:
            return 0.0
        if self._metres is not None and math.isfinite(metres := float(self._metres[arcs] @ shares)):
            return metres
        (first_node,) = self.parts.labels.of(self.parts.topology.tail[arcs[:1]])
        if line := self.line(arcs, first_node, *landings):
            return sum(float(metres_between(strand[:-1], strand[1:]).sum()) for strand in line)
        return math.nan

    def _unit(self, arcs: list[int]) -> str | None:
        """Scenarios that state no unit may not be in that of the intervals."""
        unit, topology = self.parts.attributes.unit, self.parts.topology
        if self._scenarios is None or not arcs:
            return unit
        seen, lower, upper = np.asarray(self._scenarios)[:, arcs], topology.lower[arcs], topology.upper[arcs]
        counts = np.count_nonzero(~np.isnan(seen), axis=0)
        means = np.divide(np.nansum(seen, axis=0), counts, out=(lower + upper) / 2, where=counts > 0)
        return observed_unit(unit, float(means.sum()), float(lower.sum()), float(upper.sum()))


def _cuts(landing: Landing | None) -> dict[int, float]:
    return dict(zip(landing.arcs, landing.shares, strict=True)) if landing else {}
