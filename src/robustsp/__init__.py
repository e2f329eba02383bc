"""Proven min-max regret routes on networks whose costs are known only as intervals."""

from robustsp.batch import Outcome, solve_many
from robustsp.compare import ComparedRoute, Comparison, compare
from robustsp.errors import InputError, NoPathError, RobustSPError, SolverError
from robustsp.evaluate import evaluate
from robustsp.graph import IntervalGraph
from robustsp.io import read_graph
from robustsp.result import Evaluation, Result, Round, Status
from robustsp.solve import solve

__version__ = "0.1.0"

__all__ = [
    "Evaluation",
    "InputError",
    "IntervalGraph",
    "NoPathError",
    "Result",
    "RobustSPError",
    "Round",
    "SolverError",
    "Status",
    "evaluate",
    "read_graph",
    "solve",
"solve_many","Outcome","compare","Comparison","ComparedRoute",
]
