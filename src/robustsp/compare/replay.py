"""How routes would have fared in observed scenarios."""

from typing import Any

import numpy as np

from robustsp._support.arrays import Indices
from robustsp.methods.scenarios.observed import Observed
from robustsp.methods.scenarios.query import worst_mean
from robustsp.scenario_result import worst_count


def replay(
    observed: Observed, routes: dict[str, Indices], ends: tuple[int, int], worst: float | None
) -> dict[str, dict[str, Any]]:
    """The realised figures of paths between two of the kernels' nodes, by the names of their fields."""
    with observed.workspace() as workspace:
        workspace.begin(*ends)
        least = observed.least_costs(workspace)
    figures = {}
    for name, route in routes.items():
        costs = observed.path_costs(route)
        regrets = np.maximum(costs - least, 0)
        figures[name] = {
            "mean_realised_cost": float(costs.mean()),
            "mean_realised_regret": float(regrets.mean()),
            "max_realised_regret": float(regrets.max()),
        }
        if worst is not None:
            figures[name]["tail_realised_regret"] = worst_mean(regrets, worst_count(worst, len(regrets)))
    return figures
