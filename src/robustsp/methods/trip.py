"""A trip as a method gets it, on the kernels' network or on a simpler one with the same answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from robustsp._core import Network, Workspace
from robustsp._support.arrays import Indices
from robustsp.parts.network import Arcs


@dataclass(frozen=True)
class Trip:
    arcs: Arcs
    workspace: Workspace
    ends: tuple[int, int]
    # From a path on these arcs to one on the kernels' network.
    restore: Callable[[Indices], Indices] = lambda path: path

    @classmethod
    def on_new_network(
        cls, node_count: int, arcs: Arcs, ends: tuple[int, int], restore: Callable[[Indices], Indices]
    ) -> Self:
        network = Network(node_count, arcs.tail, arcs.head, arcs.lower, arcs.upper)
        return cls(arcs, Workspace(network), ends, restore)
