"""What the source said of each link, besides its ends and costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from robustsp._support.arrays import Floats


@dataclass(frozen=True)
class LinkAttributes:
    """A link is a row of the source. The links are the first arcs; the rest reverse those in `both_ways`."""

    both_ways: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    ids: Sequence[str] | None = None
    keys: NDArray[Any] | None = None
    metres: Floats | None = None
    # From OpenStreetMap: each arc's nodes and ways, as the fields of `RoadSections`.
    roads: Mapping[str, NDArray[Any]] | None = None
    # For each arc, the name of its street, or "".
    streets: NDArray[Any] | None = None
    # That of the costs, if it is known: "s", "min" or "h".
    unit: str | None = None
    # What each column was used for, and how the rest was settled, as plain data for JSON.
    account: dict[str, Any] | None = None
    # For each link with an id, the direction in which it runs on what the id names: "forward", "backward",
    # the source's own word such as "NB", or "" if nothing says.
    directions: Sequence[str] | None = None

    def per_arc(self, values: ArrayLike) -> NDArray[Any]:
        column = np.asarray(values)
        return np.concatenate([column, column[self.both_ways]])
