"""What `evaluate` and `solve` return."""

import copy
import math
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any, Self

import numpy as np

from robustsp._support.text import (
    cost_text,
    distance,
    duration,
    html_table,
    is_long,
    label_text,
    number,
    route_text,
    wrapped,
)
from robustsp.answer.excerpt import Excerpt, excerpt_of
from robustsp.answer.features import feature
from robustsp.answer.itinerary import Walk, detour_lines, itinerary
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.labels import NodeLabel
from robustsp.network.ends import partly_driven


class Status(StrEnum):
    """Why a solve ended. Only OPTIMAL is a proof that no route has less regret."""

    OPTIMAL = "optimal"
    GAP = "gap"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, kw_only=True)
class Round:
    """The bounds on the least regret after one round, and the time since the solve began.

    With `trace=True`, a round that priced a route has it as `route`, and the path that answered it, its cut,
    as `rival`. Both are arc ids. `regret` is that of the best route so far, which may be an earlier one.
    """

    phase: str
    lower_bound: float
    regret: float
    seconds: float
    # A pickled round that lacks these two finds the defaults on the class.
    route: list[int] | None = None
    rival: list[int] | None = None


@dataclass(frozen=True, kw_only=True)
class Landing:
    """The point at which a place met the network, its street if that has a name, and how far away it is.

    It is a `node`, or else lies inside the `arcs` of one street, after these `shares` of their lengths.
    """

    street: str | None
    lat: float
    lon: float
    metres: float
    node: NodeLabel | None
    arcs: list[int]
    shares: list[float]

    def __str__(self) -> str:
        street = f"{label_text(self.street)} at " if self.street else ""
        return f"{street}{self.lat:.6f},{self.lon:.6f}, {distance(self.metres)} from the place"


class _NoGeometryError(InputError, AttributeError):
    """As an AttributeError, it lets `hasattr` answer."""


class _Excerpted:
    """Holds an excerpt of the graph in a slot, where `vars`, `asdict` and equality do not see it."""

    __slots__ = ("_kept",)

    def _keeping(self, excerpt: Excerpt | None) -> Self:
        object.__setattr__(self, "_kept", excerpt)
        return self

    @property
    def _excerpt(self) -> Excerpt | None:
        """None in a result that was built by hand, or pickled without one."""
        return getattr(self, "_kept", None)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | ({"_kept": self._excerpt._asdict()} if self._excerpt else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        kept = vars(self).pop("_kept", None)
        self._keeping(kept and Excerpt(**kept))


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(_Excerpted):
    """A route and its worst case: its own arcs at their upper costs, all others at their lower.

    The rival is the shortest path in that case. It costs `rival_cost` there, which is
    `worst_case_cost - regret`. If turn rules make it drive an arc more often than the route does, it pays
    the lower cost for the further passes.

    An end that was given as a `Place` has a landing. If that lies inside an arc, `arcs` and `nodes` hold the
    whole arc and its two nodes, while the costs count only what is driven.
    """

    nodes: list[NodeLabel]
    arcs: list[int]
    regret: float
    best_case_cost: float
    worst_case_cost: float
    rival_nodes: list[NodeLabel]
    rival_arcs: list[int]
    rival_cost: float
    source_landing: Landing | None = None
    target_landing: Landing | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, ready for `json.dumps`."""
        return asdict(self)

    def to_table(self, graph: IntervalGraph) -> list[dict[str, Any]]:
        """One row for each arc of the route in `graph`, ready for `pandas.DataFrame` or `csv.DictWriter`."""
        require_route(graph, self)
        shared, shares = set(self.rival_arcs), self._driven_shares()
        return [
            {
                "arc": arc,
                "tail": tail,
                "head": head,
                "lower": float(graph.lower[arc]) * share,
                "upper": float(graph.upper[arc]) * share,
                "on_rival": arc in shared,
            }
            for arc, share, tail, head in zip(self.arcs, shares, self.nodes, self.nodes[1:], strict=False)
        ]

    def to_text(self, *, full: bool = False) -> str:
        """The summary that `print` shows. With `full`, it leaves out no node, street or detour."""
        return "\n".join(wrapped(name, text) for name, text in self._summary(full).items())

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """What `to_geojson` gives, for `geopandas.GeoDataFrame.from_features(result, crs=4326)`."""
        if self._excerpt is None or self._excerpt.stops is None:
            raise _NoGeometryError("this result has no coordinates; read its network with nodes=")
        try:
            return self._features(self._excerpt)
        except InputError as error:
            raise _NoGeometryError(*error.args) from None

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {route_text(self.nodes, whole=False)}, {self._verdict()}>"

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return html_table(self._summary().items(), align="left")

    def _cuts(self) -> tuple[dict[int, float], dict[int, float]]:
        """For the source and the target, the arcs that it lies inside, with their shares before it."""
        first, last = (
            dict(zip(landing.arcs, landing.shares, strict=True)) if landing else {}
            for landing in (self.source_landing, self.target_landing)
        )
        return first, last

    def _driven_shares(self) -> list[float]:
        shares = [1.0] * len(self.arcs)
        for position, stretch in partly_driven(self.arcs, *self._cuts()).items():
            shares[position] = stretch.end - stretch.start
        return shares

    def _verdict(self) -> str:
        return f"regret {number(self.regret)}"

    def _figures(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("regret", "best_case_cost", "worst_case_cost")}

    def _features(self, excerpt: Excerpt) -> dict[str, Any]:
        rival = self.rival_nodes, self.rival_arcs, {"rival_cost": self.rival_cost}
        features = [
            feature(excerpt, 0, "route", self.nodes, self.arcs, self._figures()),
            feature(excerpt, len(self.arcs), "rival", *rival),
        ]
        return {"type": "FeatureCollection", "features": features}

    @property
    def _unit(self) -> str | None:
        return self._excerpt.unit if self._excerpt else None

    def _own_unit(self, graph_unit: str | None) -> str | None:
        return graph_unit

    def _cost(self, cost: float) -> str:
        return cost_text(cost, self._unit)

    def _walks(self) -> tuple[Walk, Walk, list[str]] | None:
        """The route and the rival at their costs in the worst case, and the streets of both."""
        excerpt, size = self._excerpt, len(self.arcs)
        # The lists are the user's to change.
        if excerpt is None or len(excerpt.costs) != size + len(self.rival_arcs) or len(self.nodes) <= size:
            return None
        costs = excerpt.costs.tolist()
        own: dict[int, list[float]] = {}
        for arc, cost in zip(self.arcs, costs, strict=False):
            own.setdefault(arc, []).append(cost)
        others = [
            own[arc].pop(0) if own.get(arc) else cost
            for arc, cost in zip(self.rival_arcs, costs[size:], strict=True)
        ]
        streets = [""] * len(costs) if excerpt.streets is None else excerpt.streets.tolist()
        return (
            Walk(self.nodes, self.arcs, costs[:size]),
            Walk(self.rival_nodes, self.rival_arcs, others),
            streets,
        )

    def _route_lines(self, full: bool) -> dict[str, str]:
        landings = {"From": self.source_landing, "To": self.target_landing}
        lines = {name: str(landing) for name, landing in landings.items() if landing}
        lines["Route"] = route_text(self.nodes, whole=full)
        if (walks := self._walks()) and (via := itinerary(walks[2][: len(self.arcs)], walks[0].costs, full)):
            lines["Via"] = via
        return lines

    def _rival_lines(self, regret: float, full: bool) -> dict[str, str]:
        nodes = route_text(self.rival_nodes, whole=full)
        lines = {"Rival": f"{nodes}, which then costs {self._cost(self.rival_cost)}"}
        # Two short lists of nodes show their differences by themselves.
        walks = self._walks()
        if walks and (full or any(walks[2]) or is_long(self.nodes) or is_long(self.rival_nodes)):
            lines["Detour"] = "\n".join(detour_lines(*walks, regret, self._unit, full))
        return {name: text for name, text in lines.items() if text}

    def _summary(self, full: bool = False) -> dict[str, str]:
        lines = self._route_lines(full) | {
            "Cost": f"{self._cost(self.best_case_cost)} to {self._cost(self.worst_case_cost)}",
            "Regret": f"at worst {self._cost(self.regret)} longer than the best route in hindsight",
        }
        return lines | (self._rival_lines(self.regret, full) if self.regret else {})


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Evaluation):
    """The best route found, with a proven bound: no route has less regret than `lower_bound`."""

    lower_bound: float
    status: Status
    method: str
    seconds: float
    history: list[Round]

    @property
    def gap(self) -> float:
        """The share of the regret that a better route might still save."""
        return 1 - self.lower_bound / self.regret if self.regret else 0.0

    def _verdict(self) -> str:
        return f"{super()._verdict()}, {self.status}"

    def _figures(self) -> dict[str, Any]:
        return super()._figures() | {"lower_bound": self.lower_bound, "status": self.status.value}

    def _summary(self, full: bool = False) -> dict[str, str]:
        return super()._summary(full) | self._proof_lines()

    def _proof_lines(self) -> dict[str, str]:
        if self.status == Status.OPTIMAL:
            proof = "proven optimal: no route has less regret"
        else:
            cause = "stopped at a gap" if self.status == Status.GAP else self.status.replace("_", " ")
            bound = cost_text(self.lower_bound, self._unit, is_bound=True)
            proof = f"not proven ({cause}): the least regret is at least {bound}"
            proof += f", a gap of {self.gap:.2%}"
        return {"Status": proof, "Time": f"{duration(self.seconds)} ({self.method})"}


def excerpt_in(graph: IntervalGraph, route: Evaluation) -> Excerpt:
    parts = parts_of(graph)
    source = parts.labels.index(route.nodes[0]) if route.nodes else None
    first, last = route._cuts()
    arcs, rival_arcs = np.array(route.arcs, np.int32), np.array(route.rival_arcs, np.int32)
    return excerpt_of(parts, (first or source, last), arcs, rival_arcs)


def with_excerpt(graph: IntervalGraph, route: Evaluation) -> Evaluation:
    """The route with the names and the unit of its graph, even if it has kept none."""
    if route._excerpt:
        return route
    excerpt = excerpt_in(graph, route)
    return copy.copy(route)._keeping(excerpt._replace(unit=route._own_unit(excerpt.unit)))


def without_excerpt(result: Result) -> Result:
    """For results that are kept by the thousand: an excerpt can be ten times the size of the rest."""
    return result._keeping(None)


def require_route(graph: object, route: object) -> None:
    """Refuse a route from another graph, in which its arc ids mean something else."""
    if not isinstance(route, Evaluation):
        raise InputError(f"result must come from solve or evaluate, not be a {type(route).__name__}")
    arcs = np.array(route.arcs + route.rival_arcs, np.int32)
    if not (
        isinstance(graph, IntervalGraph)
        and all(node in graph for node in route.nodes[:1])
        and np.all(arcs < graph.arc_count)
        and parts_of(graph).labels.of(parts_of(graph).topology.head[arcs])
        == route.nodes[1:] + route.rival_nodes[1:]
        and math.isclose(math.fsum(graph.upper[route.arcs] * route._driven_shares()), route.worst_case_cost)
    ):
        raise InputError(f"this route was not found on {graph!r}; give the graph that it came from")
