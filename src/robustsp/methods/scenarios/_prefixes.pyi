from robustsp._core import Network, Workspace
from robustsp._support.arrays import Floats, Indices

class PrefixSearch:
    full: bool
    def __init__(
        self,
        network: Network,
        source: int,
        target: int,
        costs: Floats,
        least: Floats,
        count: float,
        timed: Workspace,
        memory_limit: int,
    ) -> None: ...
    @property
    def bound(self) -> float: ...
    def add_weighting(self, weights: Floats, onward: Floats) -> None: ...
    def advance(self, cutoff: float, slack: float, work: int) -> Indices | None: ...
    def next_prefix(self) -> Indices: ...
