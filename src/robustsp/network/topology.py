"""The user's nodes and arcs, checked and numbered. Every cost passes this gate before a kernel sees it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustsp._support.arrays import Floats, Indices, sorted_unique
from robustsp._support.messages import warn
from robustsp.errors import ArcError, InputError
from robustsp.labels import Labels, NodeLabel, index_labels, label_column

# Far enough below the largest double that no sum over a path overflows.
LARGEST_COST = 1e290


@dataclass(frozen=True)
class Topology:
    """A node's number is its position in `labels`, and an arc's id its position in the four columns."""

    labels: Labels
    tail: Indices
    head: Indices
    lower: Floats  # a closed arc has infinite costs
    upper: Floats
    zones: Indices  # sorted

    @classmethod
    def from_columns(
        cls,
        tail: Iterable[NodeLabel],
        head: Iterable[NodeLabel],
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        zones: Iterable[NodeLabel] = (),
        nodes: Iterable[NodeLabel] = (),
        reported: int = 0,
    ) -> Self:
        """`reported` is the number of closed arcs of which a warning has told already."""
        tails, heads = label_column(tail, "tail"), label_column(head, "head")
        count = len(tails)
        lowers, uppers = _intervals(count, len(heads), lower, upper)
        if closed := np.count_nonzero(lowers == np.inf) - reported:
            warn(f"skipped {closed} closed arc(s), whose lower cost is infinite")

        labels, numbers = index_labels(tails, heads, label_column(nodes, "nodes"))
        zone_numbers = sorted_unique(
            np.array([labels.index(zone, "zone") for zone in label_column(zones, "zones")], np.int32)
        )
        return cls(labels, numbers[:count], numbers[count : 2 * count], lowers, uppers, zone_numbers)

    def with_intervals(self, lower: ArrayLike, upper: ArrayLike) -> Self:
        lowers, uppers = _intervals(len(self.tail), len(self.head), lower, upper)
        return replace(self, lower=lowers, upper=uppers)

    def checked_arcs(self, arcs: Iterable[int]) -> Indices:
        try:
            ids = list(arcs)
        except TypeError:
            raise InputError(f"arcs must be a sequence of arc ids, not {arcs!r}") from None
        for arc in ids:
            if isinstance(arc, bool) or not isinstance(arc, Integral) or not 0 <= arc < len(self.tail):
                shown = arc.item() if isinstance(arc, np.generic) else arc
                raise InputError(
                    f"{shown!r} is no arc id: they are the integers from 0 to {len(self.tail) - 1}"
                )
        return np.array(ids, np.int32)


def _intervals(tails: int, heads: int, lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    """Checked private copies of the costs, beside columns of so many tails and heads."""
    lowers, uppers = cost_column(lower, "lower"), cost_column(upper, "upper")
    if not tails == heads == len(lowers) == len(uppers):
        raise InputError(
            f"the columns differ in length: tail has {tails}, head {heads}, "
            f"lower {len(lowers)} and upper {len(uppers)}"
        )
    uppers[lowers == np.inf] = np.inf
    check_intervals(lowers, uppers)
    return lowers, uppers


def cost_column(values: Any, name: str) -> Floats:
    """A private copy of one column of costs."""
    # `np.ma` is slow to import, so only values that have a mask meet it.
    if hasattr(values, "_mask") and np.ma.is_masked(values):
        raise ArcError(int(np.ma.getmaskarray(values).argmax()), f"{name} is missing")
    kind = getattr(getattr(values, "dtype", None), "kind", "f")
    if kind in "cmM":
        raise InputError(f"{name} must hold real numbers, not {values.dtype}")
    try:
        column = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise _first_non_number(values, name) from None
    if column.ndim != 1:
        raise InputError(f"{name} must be a sequence with one cost for each arc, not of shape {column.shape}")
    return column


def check_intervals(lower: Floats, upper: Floats) -> None:
    """Raise for the first arc that is neither a proper interval nor closed (infinite at both ends)."""
    sound = (lower >= 0) & (lower <= upper) & ((upper <= LARGEST_COST) | (lower == np.inf))
    if not sound.all():
        arc = int(sound.argmin())
        raise ArcError(arc, _fault(float(lower[arc]), float(upper[arc])))


def _fault(lower: float, upper: float) -> str:
    for name, cost in (("lower", lower), ("upper", upper)):
        if np.isnan(cost):
            return f"{name} is missing (NaN)"
        if cost < 0:
            return f"{name} is negative ({cost})"
    if lower > upper:
        return f"lower ({lower}) is above upper ({upper})"
    return f"upper ({upper}) is above {LARGEST_COST}; to close an arc, make both of its costs infinite"


def _first_non_number(values: Any, name: str) -> InputError:
    for arc, value in enumerate(values if hasattr(values, "__len__") else ()):
        try:
            float(value)
        except (TypeError, ValueError, OverflowError):
            return ArcError(arc, f"{name} is not a number ({value!r})")
    return InputError(f"{name} must be a sequence of numbers, not a {type(values).__name__}")


def lowest_joined(count: int, first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.intp]:
    """For each of `count` items, the lowest that a chain of these pairs joins it to."""
    roots = np.arange(count)
    while (apart := first != second).any():
        first, second = first[apart], second[apart]
        np.minimum.at(roots, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(roots, higher := roots[roots]):
            roots = higher
        first, second = roots[first], roots[second]
    return roots


def component_sizes(topology: Topology, *, closed_too: bool = False) -> list[int]:
    """The nodes in each set that open arcs hold together, whichever way they run. The largest is first."""
    is_open = (topology.lower < np.inf) | closed_too
    sizes = np.bincount(lowest_joined(len(topology.labels), topology.tail[is_open], topology.head[is_open]))
    return sorted(sizes[sizes > 0].tolist(), reverse=True)
