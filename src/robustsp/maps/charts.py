"""The plots that are no maps: a backtest's rules against the mean route, and a solve's bounds closing."""

import numpy as np

from robustsp._support.text import cost_text, count
from robustsp.backtesting.report import TITLES, Backtest
from robustsp.errors import InputError
from robustsp.maps.figures import INK, RIVAL_COLOUR, ROUTE_COLOUR, Axes, axes_or_new
from robustsp.result import Result, Round, Status
from robustsp.scenario_result import ScenarioResult

_STYLES = {
    "mean_regret": ("#7a828c", "s"),
    "tail_regret": (ROUTE_COLOUR, "o"),
    "max_regret": (RIVAL_COLOUR, "D"),
}
# Beyond so many per cent the axis is logarithmic, or one poor rule would hide the others.
_LINEAR = 10


def plot_backtest(result: Backtest, ax: Axes | None = None) -> Axes:
    """Draw each rule of a `result` against the mean route, and return the Axes: `ax` if given."""
    if not isinstance(result, Backtest):
        raise InputError(f"result must be a Backtest, not a {type(result).__name__}")
    axes: Axes = axes_or_new(ax)
    mean, *rules = result.rules.values()
    is_relative, rows = mean.mean_regret.value > 0, np.arange(len(rules))
    for offset, (key, (colour, marker)) in zip((-0.22, 0, 0.22), _STYLES.items(), strict=True):
        scale = 100 / getattr(mean, key).value if is_relative else 1
        changes = [scale * getattr(rule, key).change for rule in rules]
        errors = [scale * getattr(rule, key).standard_error for rule in rules]
        axes.errorbar(changes, rows + offset, xerr=errors, fmt=marker, color=colour, ms=5, label=TITLES[key])
    for row in rows[::2]:
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f6", linewidth=0, zorder=0)
    axes.axvline(0, color=INK, linewidth=1, zorder=1)
    label = "change from the mean route, ± one standard error; lower is better"
    if is_relative:
        if max(map(abs, axes.get_xlim())) > 10 * _LINEAR:
            axes.set_xscale("symlog", linthresh=_LINEAR, linscale=0.7)
            axes.autoscale_view()
            low, high = axes.get_xlim()
            ticks = [-100, -30, -10, 0, 10, 30, *(10**power for power in range(2, 10))]
            axes.set_xticks([tick for tick in ticks if low <= tick <= high])
            label += f"\n(logarithmic beyond {_LINEAR}%)"
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:+,g}%" if value else "0")
    axes.set_yticks(rows, [rule.name for rule in rules])
    axes.set(xlabel=label, ylim=(len(rules) - 0.5, -0.5))
    verdict = f"Use {result.recommended}" if result.recommended else "No clear gain in the worst tenth"
    extent = f"{count(result.trip_count, 'trip')}, {count(result.test_count, 'unseen scenario')}"
    axes.set_title(f"{verdict} ({extent})", loc="left", pad=26, fontsize="medium", fontweight="bold")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, borderaxespad=0)
    return axes


def plot_bounds(result: Result, ax: Axes | None = None) -> Axes:
    """Draw the regret and the lower bound of a `result` against time, and return the Axes: `ax` if given."""
    if not isinstance(result, Result):
        raise InputError(f"result must be a Result from solve, not a {type(result).__name__}")
    axes: Axes = axes_or_new(ax)
    unit, scale = ("ms", 1e3) if result.seconds < 1 else ("s", 1.0)
    moments: list[Round | Result] = [*result.history, result]
    times = [scale * moment.seconds for moment in moments]
    regrets, bounds = [moment.regret for moment in moments], [moment.lower_bound for moment in moments]
    axes.fill_between(times, bounds, regrets, step="post", color="#e9edf2", linewidth=0)
    for values, colour, name in (
        (regrets, ROUTE_COLOUR, "regret of the best route so far"),
        (bounds, RIVAL_COLOUR, "proven lower bound"),
    ):
        axes.step(times, values, where="post", color=colour, marker="o", markersize=3, label=name)
    measure = f"regret {result._guarded()}" if isinstance(result, ScenarioResult) else "worst-case regret"
    regret = cost_text(result.regret, result._unit, plain=".6g")
    bound = cost_text(result.lower_bound, result._unit, is_bound=True, plain=".6g")
    if result.status == Status.OPTIMAL:
        title = f"The least {measure} is {regret}"
    else:
        title = f"The least {measure} is between {bound} and {regret}"
    axes.set_title(title, loc="left")
    axes.set(
        xlabel=f"time ({unit})",
        ylabel=f"{measure} ({result._unit})" if result._unit else measure,
        xlim=(0, None),
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    return axes
