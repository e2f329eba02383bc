"""What the plots share: colours, figures, and saving them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from robustsp._support.atomic_write import whole_file
from robustsp._support.imports import require
from robustsp.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    # `typing.get_type_hints` must resolve the plots' signatures without matplotlib.
    Axes = Any

# Blue and vermilion stay apart for colour-blind readers.
ROUTE_COLOUR, RIVAL_COLOUR, INK = "#0b5cad", "#e8590c", "#22262b"
# Text that comes from the user is drawn as it is written.
VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
# What lies behind a text on a map.
PAPER = {"facecolor": "white", "edgecolor": "none", "alpha": 0.88, "boxstyle": "round,pad=0.2"}

_FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 150


def axes_or_new(ax: object) -> Any:
    if ax is None:
        return require("matplotlib.pyplot", "plot").figure(figsize=(8, 6), layout="constrained").add_subplot()
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes):
        raise InputError(f"ax must be a matplotlib Axes, not a {type(ax).__name__}")
    return ax


def picture_format(path: str) -> str:
    """The format that the name asks for, once it is clear that we can draw it."""
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in _FORMATS:
        raise InputError(f"cannot tell how to draw {path}: the name must end in .png, .svg or .pdf")
    require("matplotlib", "plot")
    return extension


@contextmanager
def picture(path: str, inches: tuple[float, float]) -> Iterator[Any]:
    """Axes that are saved at the end of the block. Without pyplot, no display is needed."""
    extension = picture_format(path)
    figure = require("matplotlib.figure", "plot").Figure(figsize=inches)
    yield figure.add_subplot()
    # Labels stay text in an SVG, and a PDF gets fonts of the kind that publishers accept.
    settings = require("matplotlib", "plot").rc_context({"svg.fonttype": "none", "pdf.fonttype": 42})
    with settings, whole_file(path, binary=True) as file:
        figure.savefig(file, format=extension, dpi=_DOTS_PER_INCH, bbox_inches="tight", pad_inches=0.15)
