"""From files, frames and other libraries' graphs to an IntervalGraph, and back to a table."""

from typing import TYPE_CHECKING

from robustsp._support.imports import export_on_demand

if TYPE_CHECKING:
    from robustsp.io.read import read_graph
    from robustsp.io.scenarios import read_scenarios
    from robustsp.io.write import write_graph

export_on_demand(
    __name__,
    {
        "robustsp.io.read": ["read_graph"],
        "robustsp.io.scenarios": ["read_scenarios"],
        "robustsp.io.write": ["write_graph"],
    },
)

__all__ = ["read_graph", "read_scenarios", "write_graph"]
