"""The labels on a plot of a route, and the side of its point on which each covers least."""

from typing import Any

import numpy as np

from robustsp._support.arrays import Floats
from robustsp._support.text import label_text, shortened
from robustsp.maps.drawing import Drawing, end_streets
from robustsp.maps.figures import INK, PAPER, VERBATIM
from robustsp.places import ROLES
from robustsp.result import Evaluation

_LONGEST_LABEL = 30
# In printer's points.
_LETTER_WIDTH, _LABEL_GAP = 5.0, 10
_SIDES = [(0, 1), (0, -1), (1, 0), (-1, 0), (0.7, 0.7), (-0.7, 0.7), (0.7, -0.7), (-0.7, -0.7)]


def label_nodes(ax: Any, drawing: Drawing) -> None:
    for node, label in enumerate(drawing.graph.nodes):
        _draw_label(ax, label_text(label), drawing.points[node], drawing.free_side(node))


def label_ends(ax: Any, drawing: Drawing, result: Evaluation, lines: list[Floats]) -> None:
    """By street if the network has street names, and else by node. A diagram's nodes have their labels."""
    has_streets = drawing.parts.attributes.streets is not None
    streets, nodes = end_streets(drawing.parts, result).values(), (result.nodes[0], result.nodes[-1])
    ax.apply_aspect()
    # From here on, lengths are in the printer's points, as the text's size is.
    scale = 72 / ax.figure.dpi
    view, ends = ax.bbox.get_points() * scale, drawing.ends(result)
    taken = np.concatenate(
        [_dotted(ax.transData.transform(line) * scale) for line in [*lines, *ends[:, None]]]
    )
    labels = {}
    for point, role, street, node, cuts in zip(ends, ROLES, streets, nodes, result._cuts(), strict=True):
        if cuts or not drawing.is_diagram:
            labels[tuple(point)] = street or (role if cuts or has_streets else label_text(node))
    for point, text in labels.items():
        centre = ax.transData.transform(point) * scale
        size = np.array([_LETTER_WIDTH * min(len(text), _LONGEST_LABEL) + 8, 18])
        side = _emptiest_side(centre, size, taken, view)
        _draw_label(ax, text, np.array(point), side)
        taken = np.concatenate([taken, _dotted(_box(centre, size, side))])


def _dotted(line: Floats) -> Floats:
    """Points along a line, two units apart."""
    line = line[np.isfinite(line).all(axis=1)]
    if len(line) < 2:
        return line
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    return np.column_stack([np.interp(np.arange(0, along[-1] + 1, 2), along, axis) for axis in line.T])


def _box(point: Floats, size: Floats, side: tuple[float, float]) -> Floats:
    """Two opposite corners of a label on this side of its point."""
    centre = point + _LABEL_GAP * np.array(side) + np.round(side) * (size / 2 - 3)
    return np.array([centre - size / 2, centre + size / 2])


def _emptiest_side(point: Floats, size: Floats, taken: Floats, view: Floats) -> tuple[float, float]:
    def faults(side: tuple[float, float]) -> float:
        low, high = _box(point, size, side)
        covered = np.count_nonzero(((low < taken) & (taken < high)).all(axis=1))
        overhang = np.maximum(np.maximum(view[0] - low, high - view[1]), 0).sum()
        return float(4 * covered + overhang)

    return min(_SIDES, key=faults)


def _draw_label(ax: Any, text: str, point: Floats, side: tuple[float, float]) -> None:
    text, (x, y) = shortened(text, _LONGEST_LABEL), side
    beside = {
        "xytext": (_LABEL_GAP * x, _LABEL_GAP * y),
        "textcoords": "offset points",
        "ha": ("right", "center", "left")[round(x) + 1],
        "va": ("top", "center", "bottom")[round(y) + 1],
    }
    ax.annotate(text, point, fontsize=9, color=INK, bbox=PAPER, zorder=7, **beside, **VERBATIM)
