"""From files, frames and other libraries' graphs to an IntervalGraph, and back to a table."""

from robustsp.io.read import read_graph
from robustsp.io.scenarios import read_scenarios
from robustsp.io.write import write_graph

__all__ = ["read_graph", "read_scenarios", "write_graph"]
