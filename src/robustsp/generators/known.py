"""The published instances: generated queries whose least regret is known, or known to lie between bounds."""

import csv
import hashlib
from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from robustsp.graph import IntervalGraph

TABLE = files("robustsp.generators") / "instances.csv"


@dataclass(frozen=True)
class Instance:
    """A row of the table. docs/checking.md explains the columns."""

    name: str
    seed: int
    source: int
    target: int
    checksum: str
    level: str
    lower_bound: float
    regret: float
    proven_by: str


def instances() -> list[Instance]:
    kinds = Instance.__annotations__
    rows = csv.DictReader(TABLE.read_text("utf-8").splitlines())
    return [Instance(**{name: kinds[name](cell) for name, cell in row.items()}) for row in rows]


def checksum(graph: IntervalGraph) -> str:
    """Of a generated network's arcs, to the last bit and on any platform."""
    columns = np.array([graph.tail, graph.head, graph.lower, graph.upper], "<f8")
    return hashlib.sha256(columns.tobytes()).hexdigest()[:16]
