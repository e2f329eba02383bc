"""What `evaluate` and `solve` return."""

import math
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from robustsp._support.text import duration, html_table, number, route_text, wrapped
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.labels import NodeLabel


class Status(StrEnum):
    """Why a solve ended. Only OPTIMAL is a proof that no route has less regret."""

    OPTIMAL = "optimal"
    GAP = "gap"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, kw_only=True)
class Round:
    """The bounds on the least regret after one round, and the time since the solve began."""

    phase: str
    lower_bound: float
    regret: float
    seconds: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """A route and its worst case: its own arcs at their upper costs, all others at their lower.

    The rival is the shortest path in that case. It costs `rival_cost` there, which is
    `worst_case_cost - regret`.
    """

    nodes: list[NodeLabel]
    arcs: list[int]
    regret: float
    best_case_cost: float
    worst_case_cost: float
    rival_nodes: list[NodeLabel]
    rival_arcs: list[int]
    rival_cost: float

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, ready for `json.dumps`."""
        return asdict(self)

    def to_table(self, graph: IntervalGraph) -> list[dict[str, Any]]:
        """One row for each arc of the route in `graph`, ready for `pandas.DataFrame` or `csv.DictWriter`."""
        require_route(graph, self)
        shared = set(self.rival_arcs)
        return [
            {
                "arc": arc,
                "tail": tail,
                "head": head,
                "lower": float(graph.lower[arc]),
                "upper": float(graph.upper[arc]),
                "on_rival": arc in shared,
            }
            for arc, tail, head in zip(self.arcs, self.nodes, self.nodes[1:], strict=False)
        ]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {route_text(self.nodes, whole=False)}, {self._verdict()}>"

    def __str__(self) -> str:
        return "\n".join(wrapped(name, text) for name, text in self._summary().items())

    def _repr_html_(self) -> str:
        return html_table(self._summary().items(), align="left")

    def _verdict(self) -> str:
        return f"regret {number(self.regret)}"

    def _summary(self) -> dict[str, str]:
        lines = {
            "Route": route_text(self.nodes),
            "Cost": f"{number(self.best_case_cost)} to {number(self.worst_case_cost)}",
            "Regret": f"at worst {number(self.regret)} longer than the best route in hindsight",
        }
        if self.regret:
            lines["Rival"] = (
                f"{route_text(self.rival_nodes, whole=False)}, which then costs {number(self.rival_cost)}"
            )
        return lines


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Evaluation):
    """The best route found, with a proven bound: no route has less regret than `lower_bound`."""

    lower_bound: float
    status: Status
    method: str
    seconds: float
    history: list[Round]

    def __post_init__(self) -> None:
        # The kernels bound the regret with independent copies of an arc, which can exceed the true one.
        object.__setattr__(self, "lower_bound", min(self.lower_bound, self.regret))

    @property
    def gap(self) -> float:
        """The share of the regret that a better route might still save."""
        return 1 - self.lower_bound / self.regret if self.regret else 0.0

    def _verdict(self) -> str:
        return f"{super()._verdict()}, {self.status}"

    def _summary(self) -> dict[str, str]:
        if self.status == Status.OPTIMAL:
            proof = "proven optimal: no route has less regret"
        else:
            cause = "stopped at a gap" if self.status == Status.GAP else self.status.replace("_", " ")
            proof = f"not proven ({cause}): the least regret is at least {number(self.lower_bound)}"
            proof += f", a gap of {self.gap:.2%}"
        return super()._summary() | {"Status": proof, "Time": f"{duration(self.seconds)} ({self.method})"}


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
        and math.isclose(math.fsum(graph.upper[route.arcs]), route.worst_case_cost)
    ):
        raise InputError(f"this route was not found on {graph!r}; give the graph that it came from")
