"""The plot of a solve's bounds closing."""

from typing import TYPE_CHECKING

from robustsp._support.costs import cost_text
from robustsp.errors import InputError
from robustsp.maps.figures import RIVAL_COLOUR, ROUTE_COLOUR, axes_or_new
from robustsp.result import Result, Round, Status
from robustsp.scenario_result import ScenarioResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_bounds(result: Result, ax: "Axes | None" = None) -> "Axes":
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
