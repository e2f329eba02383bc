"""What `solve_scenarios` returns. Stored pickles name this module."""

from dataclasses import dataclass
from typing import Any

from robustsp._support.text import count, observed_unit
from robustsp.result import Result


def worst_count(worst: float, scenarios: int) -> float:
    return max(1.0, worst * scenarios)


@dataclass(frozen=True, kw_only=True, repr=False)
class ScenarioResult(Result):
    """The best route found for observed scenarios. Its `regret` is the mean of its greatest in them.

    `worst` is the share of the `scenario_count` scenarios that this mean is over. In `worst_scenario`,
    a row counted from 0, the route loses most: `max_regret`, to the rival, which costs `rival_cost` there.
    `worst_scenario_name` is that row's day and time, if the scenarios know them.
    `best_case_cost` and `worst_case_cost` are the route's in the graph's intervals.
    `gap_count` observations were missing.
    """

    worst: float
    scenario_count: int
    gap_count: int
    mean_cost: float
    mean_regret: float
    max_regret: float
    worst_scenario: int
    worst_scenario_name: str | None = None

    def _guarded(self) -> str:
        """The scenarios that the regret is taken over, in words."""
        worst = worst_count(self.worst, self.scenario_count)
        scenarios = count(self.scenario_count, "scenario")
        if worst == 1:
            return f"in the worst of {scenarios}"
        if worst == self.scenario_count:
            return f"on average over all {scenarios}"
        return f"on average over the worst {worst:.6g} of {scenarios}"

    def _own_unit(self, graph_unit: str | None) -> str | None:
        return observed_unit(graph_unit, self.mean_cost, self.best_case_cost, self.worst_case_cost)

    def _figures(self) -> dict[str, Any]:
        names = ("worst", "mean_cost", "mean_regret", "max_regret", "worst_scenario", "worst_scenario_name")
        return super()._figures() | {name: getattr(self, name) for name in names}

    def _summary(self, full: bool = False) -> dict[str, str]:
        lines = self._route_lines(full) | {
            "Cost": f"{self._cost(self.mean_cost)} on average",
            "Regret": f"{self._cost(self.regret)} {self._guarded()}",
        }
        if self.max_regret:
            regret = self._cost(self.max_regret)
            name = self.worst_scenario_name or f"scenario {self.worst_scenario} (counted from 0)"
            lines["Worst"] = f"{name}, with a regret of {regret}"
            lines |= self._rival_lines(self.max_regret, full)
        if self.gap_count:
            lines["Gaps"] = f"{count(self.gap_count, 'missing observation')} filled in"
        return lines | self._proof_lines()
