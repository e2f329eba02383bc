"""Proven min-max regret routes on networks whose costs are known only as intervals."""

from typing import TYPE_CHECKING

from robustsp._support.imports import export_on_demand

if TYPE_CHECKING:
    from robustsp.backtesting import Backtest, backtest
    from robustsp.batch import Outcome, solve_many
    from robustsp.compare import ComparedRoute, Comparison, compare
    from robustsp.errors import (
        InputError,
        InputWarning,
        ModelWarning,
        NoPathError,
        RobustSPError,
        RobustSPWarning,
        SolverError,
    )
    from robustsp.evaluate import evaluate
    from robustsp.generators import generate
    from robustsp.graph import IntervalGraph
    from robustsp.io import read_graph, read_scenarios, write_graph
    from robustsp.maps import plot_backtest, plot_bounds, plot_route, to_folium, to_geojson
    from robustsp.places import Place
    from robustsp.result import Evaluation, Result, Round, Status
    from robustsp.scenario_result import ScenarioResult
    from robustsp.scenario_solve import solve_scenarios
    from robustsp.solve import solve
    from robustsp.trips.snapping import Snap, snap

export_on_demand(
    __name__,
    {
        "robustsp.backtesting": ["Backtest", "backtest"],
        "robustsp.batch": ["Outcome", "solve_many"],
        "robustsp.compare": ["ComparedRoute", "Comparison", "compare"],
        "robustsp.errors": [
            "InputError",
            "InputWarning",
            "ModelWarning",
            "NoPathError",
            "RobustSPError",
            "RobustSPWarning",
            "SolverError",
        ],
        "robustsp.evaluate": ["evaluate"],
        "robustsp.generators": ["generate"],
        "robustsp.graph": ["IntervalGraph"],
        "robustsp.io": ["read_graph", "read_scenarios", "write_graph"],
        "robustsp.maps": ["plot_bounds", "plot_route", "to_folium", "to_geojson", "plot_backtest"],
        "robustsp.places": ["Place"],
        "robustsp.result": ["Evaluation", "Result", "Round", "Status"],
        "robustsp.scenario_result": ["ScenarioResult"],
        "robustsp.scenario_solve": ["solve_scenarios"],
        "robustsp.solve": ["solve"],
        "robustsp.trips.snapping": ["Snap", "snap"],
    },
)

__version__ = "0.1.0"

__all__ = [
    "Backtest",
    "ComparedRoute",
    "Comparison",
    "Evaluation",
    "InputError",
    "InputWarning",
    "IntervalGraph",
    "ModelWarning",
    "NoPathError",
    "Outcome",
    "Place",
    "Result",
    "RobustSPError",
    "RobustSPWarning",
    "Round",
    "ScenarioResult",
    "Snap",
    "SolverError",
    "Status",
    "backtest",
    "compare",
    "evaluate",
    "generate",
    "plot_backtest",
    "plot_bounds",
    "plot_route",
    "read_graph",
    "read_scenarios",
    "snap",
    "solve",
    "solve_many",
    "solve_scenarios",
    "to_folium",
    "to_geojson",
    "write_graph",
]
