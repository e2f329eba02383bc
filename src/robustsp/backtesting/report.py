"""What a backtest returns: its figures, its table, and the sentence of advice that ends it."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from robustsp._support.text import cost_text, count, html_table, text_table
from robustsp.backtesting.rules import Rule

TITLES = {
    "mean_regret": "mean regret",
    "tail_regret": "worst tenth",
    "max_regret": "greatest regret",
    "mean_cost": "mean time",
}
_NOTABLE_CORRELATION = 0.3


@dataclass(frozen=True)
class Figure:
    """A mean over the trips, its `change` from the mean route's, and the standard error of that."""

    value: float
    change: float
    standard_error: float


@dataclass(frozen=True, kw_only=True)
class TestedRule(Rule):
    """A figure for each column of the table. On the `differing_trips` its route is not the mean route."""

    mean_regret: Figure
    tail_regret: Figure
    max_regret: Figure
    mean_cost: Figure
    differing_trips: int
    unproven_trips: int
    beats_mean_route: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Backtest:
    """How each of the `rules` did, by name, on scenarios that it had not seen.

    `recommended` names the one to use, or is None if none beats the mean route beyond the noise, which takes
    `errors_needed` standard errors. `advice` says so in words. `errors_needed` is None if the test set is too
    small, and `day_correlation` is how much a test day resembles the one before. The counts are of trips, of
    scenarios and of gaps filled. The days are None if unknown. `first_trip` has that trip's ends as text.
    """

    rules: dict[str, TestedRule]
    recommended: str | None
    advice: str
    errors_needed: float | None
    trip_count: int
    training_count: int
    test_count: int
    training_days: list[str] | None
    test_days: list[str] | None
    gap_count: int
    seed: int
    # The defaults are for pickles that lack these fields.
    day_correlation: float = 0.0
    first_trip: tuple[str, str] | None = None
    cost_unit: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields by name, ready for `json.dumps`."""
        return asdict(self)

    def __repr__(self) -> str:
        return f"<Backtest of {count(len(self.rules), 'rule')}: use {self.recommended or 'the mean route'}>"

    def __str__(self) -> str:
        notes = [f"{name + ':':<8}{text}" for name, text in self._notes().items()]
        # The advice stays on one line, so that its command can be copied.
        lines = [textwrap.fill(note, 100, subsequent_indent=" " * 8) for note in notes]
        return "\n".join([text_table(self._table()), "", *lines, "", self.advice])

    def _repr_html_(self) -> str:
        headings, *rows = self._table()
        notes = self._notes() | {"Advice": self.advice}
        return html_table(rows, headings) + html_table(notes.items(), align="left")

    def _table(self) -> list[list[str]]:
        mean, *others = self.rules.values()
        bases = {key: getattr(mean, key).value for key in TITLES}
        unit = self.cost_unit
        times = [cost_text(base, unit) if unit else rounded(base) for base in bases.values()]
        rows = [["", *TITLES.values(), "other route"], [mean.name, *times, "-"]]
        for rule in others:
            changes = [change_text(getattr(rule, key), base) for key, base in bases.items()]
            rows.append([rule.name, *changes, f"{rule.differing_trips:,} of {self.trip_count:,}"])
        return rows

    def _notes(self) -> dict[str, str]:
        notes = {
            "Table": "the change from the mean route, ± one standard error; lower is better",
            "Chosen": f"on {_extent(self.training_count, self.training_days)}",
            "Judged": f"on {_extent(self.test_count, self.test_days)}, over {count(self.trip_count, 'trip')}",
        }
        if self.gap_count:
            notes["Gaps"] = f"{count(self.gap_count, 'missing observation')} filled in"
        if self.errors_needed:
            needed = f"{self.errors_needed:.1f} standard errors"
            notes["Noise"] = f"to beat the mean route, a rule must gain {needed} in the worst tenth"
        if self.test_days is None:
            notes["Days"] = (
                "unknown, so runs of scenarios stand in for them, and the errors may miss how days differ"
            )
        elif self.day_correlation >= _NOTABLE_CORRELATION:
            notes["Days"] = (
                f"each resembles the one before (correlation {self.day_correlation:.1f}), "
                "which widens the errors"
            )
        if cut := [
            f"{it.unproven_trips:,} of {name}" for name, it in self.rules.items() if it.unproven_trips
        ]:
            notes["Limit"] = f"these routes are the best found by then, and unproven: {', '.join(cut)}"
        return notes


def _extent(scenarios: int, days: list[str] | None) -> str:
    return count(scenarios, "scenario") + (f" of {count(len(days), 'day')}" if days else "")


def rounded(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= value < 1e12 else f"{value:.4g}"


def change_text(figure: Figure, base: float) -> str:
    """In per cent of the mean route's figure, unless that is 0."""
    if not figure.change and not figure.standard_error:
        return "0"
    if not base:
        return f"{figure.change:+.3g} ± {figure.standard_error:.2g}"
    change, error = 100 * figure.change / base, 100 * figure.standard_error / base
    decimals = min(max(1 - math.floor(math.log10(error or abs(change))), 0), 2)
    return f"{change:+z,.{decimals}f} ± {error:,.{decimals}f}%"


def keywords(rule: TestedRule) -> str | None:
    if rule.percentiles:
        low, high = rule.percentiles
        return f"read_graph with the scenarios as its observations and percentiles=({low:.10g}, {high:.10g})"
    return f"solve_scenarios with worst={rule.worst}"


def advise(
    rules: list[TestedRule], needed: float | None, how: Callable[[TestedRule], str | None], mean_route: str
) -> tuple[str | None, str]:
    """The name of the rule with the surest gain, and the sentence.

    `how` says what to call or type for a rule, or None if nothing gives it; `mean_route` does so for that.
    """
    if needed is None:
        return None, "The test set is too small to tell a gain from noise: give more days or trips."
    mean, winners = rules[0], [rule for rule in reversed(rules) if rule.beats_mean_route]
    # Of rules that tie, the last listed wins: by default that is the one that freak readings sway least.
    winners.sort(key=lambda rule: rule.tail_regret.change + needed * rule.tail_regret.standard_error)
    for rule in winners:
        if way := how(rule):
            tail = change_text(rule.tail_regret, mean.tail_regret.value)
            cost = change_text(rule.mean_cost, mean.mean_cost.value)
            return rule.name, (
                f"Use {rule.name}, which changes regret in the worst tenth by {tail} "
                f"and mean time by {cost}: {way}"
            )
    which = "No other rule" if winners else "No rule"
    return (
        None,
        f"{which} beats the mean route beyond the noise in the worst tenth, so use that: {mean_route}",
    )
