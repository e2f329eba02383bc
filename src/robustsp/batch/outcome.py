"""What `solve_many` yields."""

from dataclasses import dataclass
from typing import Any

from robustsp.errors import InputError, NoPathError, RobustSPError
from robustsp.labels import NodeLabel
from robustsp.result import Result

_RESULT_FIELDS = ("regret", "lower_bound", "best_case_cost", "worst_case_cost", "seconds", "nodes", "arcs")


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One pair's `result`, or the `error` that took its place. The other of the two is None.

    An end that was given as a place is the node that it was snapped to, and `source_metres` or
    `target_metres` is how far that is. If it could not be snapped, it stays a place, at NaN metres.
    """

    source: NodeLabel
    target: NodeLabel
    result: Result | None = None
    error: RobustSPError | None = None
    source_metres: float | None = None
    target_metres: float | None = None

    @property
    def status(self) -> str:
        """The result's status, or else "no_path", "unknown_node" or "failed"."""
        if self.result:
            return self.result.status.value
        if isinstance(self.error, NoPathError):
            return "no_path"
        return "unknown_node" if isinstance(self.error, InputError) else "failed"

    @property
    def regret(self) -> float | None:
        return self.result.regret if self.result else None

    @property
    def lower_bound(self) -> float | None:
        return self.result.lower_bound if self.result else None

    @property
    def nodes(self) -> list[NodeLabel] | None:
        return self.result.nodes if self.result else None

    @property
    def arcs(self) -> list[int] | None:
        return self.result.arcs if self.result else None

    def to_dict(self) -> dict[str, Any]:
        """One flat row, with the same keys for every outcome and None for what it lacks.

        Only a pair with a place has the keys of the two distances.
        """
        metres = {"source_metres": self.source_metres, "target_metres": self.target_metres}
        return {
            "source": self.source,
            "target": self.target,
            **(metres if set(metres.values()) != {None} else {}),
            "status": self.status,
            **{name: getattr(self.result, name, None) for name in _RESULT_FIELDS},
            "message": str(self.error) if self.error else None,
        }
