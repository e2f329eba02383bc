"""What `compare` returns."""

from dataclasses import asdict, dataclass
from string import ascii_uppercase
from typing import Any

from robustsp._support.text import column_texts, count, html_table, number, observed_unit, text_table, wrapped
from robustsp.result import Evaluation, Result
from robustsp.scenario_result import ScenarioResult

_TITLES = {
    "regret": "min-max regret",
    "lower": "best at lower",
    "midpoint": "best at midpoint",
    "upper": "best at upper",
    "budget": "best on budget",
    "mean": "best at mean",
    "scenarios": "best in the tail",
}
# Each column's heading, in two lines.
_HEADINGS = {
    "best_case_cost": ("best", "cost"),
    "midpoint_cost": ("midpoint", "cost"),
    "worst_case_cost": ("worst", "cost"),
    "budget_cost": ("budget", "cost"),
    "regret": ("worst-case", "regret"),
    "mean_realised_cost": ("replay:", "mean cost"),
    "mean_realised_regret": ("mean", "regret"),
    "tail_realised_regret": ("tail", "regret"),
    "max_realised_regret": ("greatest", "regret"),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class ComparedRoute(Evaluation):
    """One route of a comparison. A figure is None without the argument that it needs."""

    midpoint_cost: float
    budget_cost: float | None = None
    mean_realised_cost: float | None = None
    mean_realised_regret: float | None = None
    max_realised_regret: float | None = None
    tail_realised_regret: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """Routes by what they minimise: "regret", "lower", "midpoint", "upper" and those asked for.

    Those are "budget", "mean" and "scenarios". `result` is the solve behind "regret", and `scenario_result`
    the one behind "scenarios". `gap_count` observations were missing from the scenarios.
    """

    routes: dict[str, ComparedRoute]
    result: Result
    budget: float | None
    scenario_count: int
    gap_count: int
    scenario_result: ScenarioResult | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, ready for `json.dumps`."""
        return asdict(self)

    def __repr__(self) -> str:
        regrets = ", ".join(f"{name} {number(route.regret)}" for name, route in self.routes.items())
        return f"<Comparison of routes with worst-case regrets: {regrets}>"

    def __str__(self) -> str:
        return self.to_text()

    def to_text(self, *, full: bool = False) -> str:
        """The table that `print` shows. With `full`, its routes have every node and street."""
        headings, rows = self._table()
        notes = (wrapped(name, text) for name, text in self._notes(full).items())
        return "\n".join([text_table([*zip(*headings, strict=True), *rows]), "", *notes])

    def _repr_html_(self) -> str:
        headings, rows = self._table()
        figures = html_table(rows, [" ".join(lines).strip() for lines in headings])
        return figures + html_table(self._notes().items(), align="left")

    def _table(self) -> tuple[list[tuple[str, str]], list[list[str]]]:
        fields = [name for name in _HEADINGS if getattr(self.routes["regret"], name) is not None]
        letters = self._letters()
        columns = [
            column_texts([getattr(route, key) for route in self.routes.values()], self._unit(key))
            for key in fields
        ]
        rows = [
            [_TITLES[name], letters[tuple(route.arcs)], *figures]
            for (name, route), *figures in zip(self.routes.items(), *columns, strict=True)
        ]
        return [("", ""), ("", "route"), *(_HEADINGS[name] for name in fields)], rows

    def _unit(self, field: str) -> str | None:
        route = self.routes["regret"]
        if "realised" not in field or route.mean_realised_cost is None:
            return route._unit
        return observed_unit(
            route._unit, route.mean_realised_cost, route.best_case_cost, route.worst_case_cost
        )

    def _letters(self) -> dict[tuple[int, ...], str]:
        """A letter for each distinct route, since several criteria often choose the same one."""
        distinct = dict.fromkeys(tuple(route.arcs) for route in self.routes.values())
        return dict(zip(distinct, ascii_uppercase, strict=False))

    def _notes(self, full: bool = False) -> dict[str, str]:
        letters, robust = self._letters(), set(self.result.arcs)
        notes = {
            name: text for name, text in self.result._route_lines(full).items() if name in ("From", "To")
        }
        for route in self.routes.values():
            lines = route._route_lines(full)
            text = lines["Route"]
            # Long routes that differ in the middle would look the same.
            if apart := len(set(route.arcs) - robust):
                text += f", {apart} not on A"
            letter = letters[tuple(route.arcs)]
            notes[letter] = text
            if "Via" in lines:
                notes[f"{letter} via"] = lines["Via"]
        if self.result._unit:
            notes["Times"] = "minutes:seconds"
        notes["Status"] = "A is " + self.result._summary()["Status"]
        if self.budget is not None:
            notes["Budget"] = f"at most {number(self.budget)} of a route's arcs at their upper cost"
        if self.scenario_count:
            notes["Replay"] = count(self.scenario_count, "scenario")
            if self.gap_count:
                notes["Replay"] += f", with {count(self.gap_count, 'missing observation')} filled in"
        if tail := self.scenario_result:
            notes["Tail"] = f"the regret {tail._guarded()}"
            notes["Proof"] = f"in the tail, {letters[tuple(tail.arcs)]} is {tail._summary()['Status']}"
        return notes
