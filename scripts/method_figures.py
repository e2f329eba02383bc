"""Draws the figures of docs/algorithm.md, from its example network and its table of labels."""

import csv
import re
from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

Point = tuple[float, float]

ROOT = Path(__file__).parents[1]
INK, BLUE, ORANGE, GREY, SHADE = "#222222", "#0072b2", "#c65300", "#777777", "#ececec"
PLACES = {
    "s": (0, 1), "a": (2, 2), "b": (2, 0), "e": (3.5, 1),
    "c": (5, 2), "d": (5, 0), "f": (5.5, 3.2), "t": (8, 1),
}  # fmt: skip
CHAINS, CONNECTOR = ("sa", "sb", "ab", "ac", "bdt", "ct"), "bec"
LINE, SWEPT = "sabct", "c"

with (ROOT / "examples" / "eight-nodes.csv").open(encoding="utf-8") as file:
    ARCS = {
        (row["tail"], row["head"]): (int(row["lower"]), int(row["upper"])) for row in csv.DictReader(file)
    }


def interval(path: str) -> str:
    return str([sum(ends) for ends in zip(*(ARCS[arc] for arc in pairwise(path)), strict=True)])


def canvas(bottom: float, top: float) -> Axes:
    axes = Figure(figsize=(6.5, 6.5 * (top - bottom) / 9)).add_axes((0, 0, 1, 1))
    axes.set(xlim=(-0.5, 8.5), ylim=(bottom, top))
    axes.set_axis_off()
    return axes


def node(axes: Axes, name: str, place: Point, marked: bool = False) -> None:
    axes.plot(*place, "o", markersize=22, color=INK, markerfacecolor=ORANGE if marked else "white", zorder=3)
    axes.text(*place, name, ha="center", va="center", size=12, color="white" if marked else INK)


def arrow(
    axes: Axes, tail: Point, head: Point, text: str, colour: str, bend: float = 0, style: str = "-"
) -> None:
    shape = {"arrowstyle": "-|>", "mutation_scale": 14, "shrinkA": 12, "shrinkB": 12, "linewidth": 1.5}
    axes.add_patch(
        FancyArrowPatch(
            tail, head, connectionstyle=f"arc3,rad={bend}", color=colour, linestyle=style, **shape
        )
    )
    x = (tail[0] + head[0] + bend * (head[1] - tail[1])) / 2
    y = (tail[1] + head[1] - bend * (head[0] - tail[0])) / 2
    axes.text(x, y, text, ha="center", va="center", color=colour, bbox={"color": "white", "pad": 1})


def network() -> Axes:
    axes = canvas(-0.4, 3.6)
    for tail, head in ARCS:
        arrow(axes, PLACES[tail], PLACES[head], interval(tail + head), INK)
    for name, place in PLACES.items():
        node(axes, name, place)
    return axes


def overlay() -> Axes:
    axes = canvas(-0.5, 2.4)
    for chain in CHAINS:
        text = f"chain b d t {interval(chain)}" if len(chain) > 2 else interval(chain)
        arrow(axes, PLACES[chain[0]], PLACES[chain[-1]], text, BLUE)
    arrow(axes, PLACES["b"], PLACES["c"], f"connector b e c {interval(CONNECTOR)}", GREY, style="--")
    for name in LINE:
        node(axes, name, PLACES[name])
    return axes


def frontier() -> Axes:
    axes, edge = canvas(-1.4, 1.4), 2 * LINE.index(SWEPT) + 0.4
    places = {name: (2 * position, 0) for position, name in enumerate(LINE)}
    to_go = [chain for chain in CHAINS if LINE.index(chain[-1]) > LINE.index(SWEPT)]
    axes.axvspan(-0.5, edge, color=SHADE, zorder=0)
    axes.text(-0.3, -1.2, "settled legs", color=BLUE)
    axes.text(edge + 0.15, -1.2, "legs to go", color=ORANGE)
    axes.text(5, 0, "frontier", color=ORANGE, ha="center", va="center", weight="bold")
    for chain in CHAINS:
        bend = {"sb": -0.5, "ac": 0.5, "bdt": -0.5}.get(chain, 0)
        colour = ORANGE if chain in to_go else BLUE
        arrow(axes, places[chain[0]], places[chain[-1]], interval(chain), colour, bend)
    for name, place in places.items():
        node(axes, name, place, any(chain[0] == name for chain in to_go))
    return axes


def labels() -> Axes:
    page = (ROOT / "docs" / "algorithm.md").read_text("utf-8")
    rows = re.findall(r"^\| `(s[ a-z]* c)` (?:\| \d+ ){3}\| (\d+) \| (\d+) ", page, re.MULTILINE)
    leads = {route: (int(at_b), int(at_c)) for route, at_b, at_c in rows}
    axes = Figure(figsize=(5, 3), layout="constrained").add_subplot()
    axes.set(xlim=(6, 17), ylim=(-1.5, 10), xlabel="lead at b", ylabel="lead at c")
    axes.add_patch(Rectangle(leads["s a c"], 20, 20, color=SHADE))
    axes.text(14.5, 3.5, "dominated\nby s a c", ha="center", va="center", color=GREY)
    for route, point in leads.items():
        axes.plot(*point, "o", color=BLUE)
        axes.annotate(f"{route}\n{point}", point, (7, 0), textcoords="offset points", va="center")
    axes.spines[["top", "right"]].set_visible(False)
    return axes


if __name__ == "__main__":
    for draw in (network, overlay, frontier, labels):
        draw().figure.savefig(ROOT / "docs" / "images" / f"method-{draw.__name__}.png", dpi=100)
