"""What `solve_scenarios` returns. Stored pickles name this module."""

from dataclasses import dataclass

from robustsp._support.text import count, number, route_text
from robustsp.result import Result


@dataclass(frozen=True, kw_only=True, repr=False)
class ScenarioResult(Result):
    """The best route found for observed scenarios. Its `regret` is the mean of its greatest in them.

    `worst` is the share of the `scenario_count` scenarios that this mean is over. In `worst_scenario`,
    a row counted from 0, the route loses most: `max_regret`, to the rival, which costs `rival_cost` there.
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

    def _guarded(self) -> str:
        """The scenarios that the regret is taken over, in words."""
        worst, scenarios = max(1.0, self.worst * self.scenario_count), count(self.scenario_count, "scenario")
        if worst == 1:
            return f"in the worst of {scenarios}"
        if worst == self.scenario_count:
            return f"on average over all {scenarios}"
        return f"on average over the worst {worst:.6g} of {scenarios}"

    def _summary(self) -> dict[str, str]:
        lines = {
            "Route": route_text(self.nodes),
            "Cost": f"{number(self.mean_cost)} on average",
            "Regret": f"{number(self.regret)} {self._guarded()}",
        }
        if self.max_regret:
            lines["Worst"] = (
                f"scenario {self.worst_scenario} (counted from 0), with a regret of {number(self.max_regret)}"
            )
            lines["Rival"] = (
                f"{route_text(self.rival_nodes, whole=False)}, which then costs {number(self.rival_cost)}"
            )
        if self.gap_count:
            lines["Gaps"] = f"{count(self.gap_count, 'missing observation')} filled in"
        usual = super()._summary()
        return lines | {name: usual[name] for name in ("Status", "Time")}
