"""The map: a network shaded by uncertainty, with a route and its rival."""

import math
import textwrap
from functools import partial
from typing import Any

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp._support.earth import RADIUS_METRES
from robustsp._support.imports import require
from robustsp._support.text import cost_text
from robustsp.answer.itinerary import main_streets
from robustsp.graph import IntervalGraph, require_graph
from robustsp.maps.drawing import Drawing, credit_for
from robustsp.maps.figures import INK, PAPER, RIVAL_COLOUR, ROUTE_COLOUR, VERBATIM, Axes, axes_or_new
from robustsp.maps.plot_labels import label_ends, label_nodes
from robustsp.places import ROLES
from robustsp.result import Evaluation, Result, Status, require_route, with_excerpt
from robustsp.scenario_result import ScenarioResult

_SHADES = ("#d3d9dd", "#a9b0bd", "#7d6f98", "#3d1a52")
# More arcs than this go into an SVG or a PDF as pixels, to keep it small.
_MOST_VECTOR_ARCS = 30_000
_LEGEND_WIDTH = 70


def plot_route(
    graph: IntervalGraph, result: Evaluation | None = None, ax: Axes | None = None, *, credit: str = ""
) -> Axes:
    """Draw `graph`, darker where costs are less certain, with a route and its rival on top.

    `result` comes from `solve` or `evaluate`; without one, only the network is drawn. `credit`
    is printed in the corner, for the source of the data; OpenStreetMap is named by itself.
    Returns the Axes: `ax`, or else new ones.
    """
    require_graph(graph)
    if result is not None:
        require_route(graph, result)
        result = with_excerpt(graph, result)
    drawing = Drawing(graph, result)
    axes: Axes = axes_or_new(ax)
    _draw(axes, drawing, result, credit_for(drawing.parts, credit))
    return axes


def _draw(ax: Any, drawing: Drawing, result: Evaluation | None, credit: str) -> None:
    lines = drawing.driven(result.arcs) + drawing.driven(result.rival_arcs) if result else []
    low, high = drawing.frame(lines)
    _draw_network(ax, drawing, drawing.arcs_within(low, high))
    if result and result.nodes:
        _draw_result(ax, drawing, result)
    if drawing.is_diagram:
        ax.scatter(*drawing.points.T, s=45, color="white", edgecolors=INK, zorder=5)
        label_nodes(ax, drawing)

    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], aspect=drawing.aspect)
    ax.spines[:].set_color("#c9ced4")
    if result and result.nodes:
        label_ends(ax, drawing, result, lines)
    if drawing.is_geographic:
        _draw_scale(ax, math.radians(high[0] - low[0]) * RADIUS_METRES / drawing.aspect)
    if credit:
        corner = {"ha": "right", "va": "bottom", "transform": ax.transAxes}
        ax.text(0.99, 0.01, credit, fontsize=8, color=INK, bbox=PAPER, zorder=7, **corner, **VERBATIM)


def _draw_network(ax: Any, drawing: Drawing, arcs: Indices) -> None:
    lower, upper = drawing.graph.lower[arcs], drawing.graph.upper[arcs]
    shares = np.divide(upper - lower, upper, out=np.zeros(len(arcs)), where=upper > 0)
    # The less certain of a street's two directions is drawn last, and so is the one that shows.
    order = np.argsort(shares, kind="stable")
    lines = list(map(drawing.line, arcs[order]))
    least, most = _shading_range(shares)
    streets = require("matplotlib.collections", "plot").LineCollection(
        lines,
        array=shares[order],
        cmap=require("matplotlib.colors", "plot").LinearSegmentedColormap.from_list("uncertainty", _SHADES),
        clim=(least, most),
        linewidths=float(np.clip(55 / math.sqrt(len(arcs) + 1), 0.25, 1.5)),
        capstyle="round",
        rasterized=len(arcs) > _MOST_VECTOR_ARCS,
        zorder=1,
    )
    ax.add_collection(streets)
    if drawing.is_diagram:
        for line, colour in zip(lines, streets.to_rgba(shares[order]), strict=True):
            _draw_arrow(ax, line, colour, size=13, zorder=1)
    extend = ("neither", "min", "max", "both")[np.any(shares < least) + 2 * np.any(shares > most)]
    percent = require("matplotlib.ticker", "plot").PercentFormatter(xmax=1, decimals=0)
    bar = ax.figure.colorbar(
        streets, cax=ax.inset_axes((1.02, 0.1, 0.022, 0.8)), format=percent, extend=extend
    )
    bar.set_ticks(np.arange(least, most + 0.01, 0.1 if most - least > 0.35 else 0.05))
    bar.set_label("uncertainty: (upper \N{MINUS SIGN} lower) / upper", fontsize=9)
    bar.ax.tick_params(labelsize=8, length=2)
    bar.outline.set_visible(False)


def _shading_range(shares: Floats) -> tuple[float, float]:
    """The whole tenths that enclose most shares. A few extreme arcs must not flatten the rest."""
    if not len(shares):
        return 0, 1
    low, high = np.quantile(shares, (0.05, 0.95), method="nearest")
    least = min(math.floor(10 * low), 9)
    return least / 10, max(math.ceil(10 * high), least + 1) / 10


def _draw_result(ax: Any, drawing: Drawing, result: Evaluation) -> None:
    cost = partial(cost_text, unit=result._unit, plain=".5g")
    ways = _ways(result)
    name = f"route: costs {cost(result.best_case_cost)} to {cost(result.worst_case_cost)}"
    title, case = f"Worst-case regret {cost(result.regret)}", "the route's worst case"
    if isinstance(result, ScenarioResult):
        name = f"route: costs {cost(result.mean_cost)} on average"
        title = f"Regret {cost(result.regret)} {result._guarded()}"
        case = f"scenario {result.worst_scenario}"
        if result.worst_scenario_name:
            case = f"the worst scenario, {result.worst_scenario_name}"
    handles = [_draw_path(ax, drawing, result.arcs, name + ways[0], ROUTE_COLOUR, width=4, zorder=3)]
    if result.regret:
        name = f"rival: {cost(result.rival_cost)} in {case}{ways[1]}"
        # Thinner and on top, so that both show where they share a street.
        handles.append(_draw_path(ax, drawing, result.rival_arcs, name, RIVAL_COLOUR, width=1.9, zorder=4))
    for point, role, marker in zip(drawing.ends(result), ROLES, "os", strict=True):
        style = {"markersize": 9, "color": INK, "markeredgecolor": "white", "markeredgewidth": 1.4}
        handles += ax.plot(*point, marker, label=role, zorder=6, **style)
    below = {"loc": "upper left", "bbox_to_anchor": (0, 0), "borderaxespad": 0.3}
    for text in ax.legend(handles=handles, ncols=2, frameon=False, fontsize=9, **below).get_texts():
        text.set(**VERBATIM)

    if isinstance(result, Result):
        proven = result.status == Status.OPTIMAL
        title += (
            ", proven optimal"
            if proven
            else f"; the least is at least {cost(result.lower_bound, is_bound=True)}"
        )
    ax.set_title(title, loc="left", color=INK)


def _ways(result: Evaluation) -> list[str]:
    """For the legend: the main streets of the route, and those of the rival where it is apart."""
    if not (walks := result._walks()):
        return ["", ""]
    route, rival, streets = walks
    size, shared = len(route.arcs), set(route.arcs)
    apart = [place for place, arc in enumerate(rival.arcs) if arc not in shared]
    ways = (
        main_streets(streets[:size], route.costs),
        main_streets([streets[size + place] for place in apart], [rival.costs[place] for place in apart]),
    )
    return [way and "\n" + textwrap.fill(f"by {way}", _LEGEND_WIDTH) for way in ways]


def _draw_path(
    ax: Any, drawing: Drawing, arcs: list[int], name: str, colour: str, width: float, zorder: int
) -> Any:
    lines = drawing.driven(arcs)
    x, y = np.concatenate([np.empty((0, 2)), *lines]).T
    style = {"solid_capstyle": "round", "solid_joinstyle": "round"}
    ax.plot(x, y, color="white", linewidth=width + 2.5, zorder=2, **style)
    if drawing.is_diagram:
        for line in lines:
            _draw_arrow(ax, line, colour, size=10 + 4 * width, zorder=zorder)
    return ax.plot(x, y, color=colour, linewidth=width, label=name, zorder=zorder, **style)[0]


def _draw_arrow(ax: Any, line: Floats, colour: Any, size: float, zorder: int) -> None:
    tip = max(round(0.6 * (len(line) - 1)), 1)
    head = {"arrowstyle": "-|>", "mutation_scale": size, "shrinkA": 0, "shrinkB": 0, "linewidth": 0}
    ax.annotate("", line[tip], line[tip - 1], arrowprops={"color": colour, **head}, zorder=zorder)


def _draw_scale(ax: Any, metres_across: float) -> None:
    power = 10 ** math.floor(math.log10(metres_across / 5))
    metres = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= metres_across / 5)
    ends = np.array([0.03, 0.03 + metres / metres_across])
    ax.plot(
        ends, (0.025, 0.025), color=INK, linewidth=2, solid_capstyle="butt", transform=ax.transAxes, zorder=7
    )
    text = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    above = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center", "va": "bottom"}
    ax.annotate(
        text,
        (ends.mean(), 0.025),
        xycoords="axes fraction",
        fontsize=8,
        color=INK,
        bbox=PAPER,
        zorder=7,
        **above,
    )
