"""Cuts roads into arcs at junctions and barriers, and where the file lacks their nodes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.earth import metres_along
from robustsp.io.formats.osm.extract import Extract


@dataclass(frozen=True)
class Arcs:
    """Each arc runs from one stop of a road to another. They are in the order of the stops."""

    extract: Extract
    road: NDArray[np.intp]
    start: NDArray[np.intp]
    end: NDArray[np.intp]
    metres: Floats

    def steps(self) -> list[int]:
        """For each arc, 1 if it runs along its way, and -1 if against it."""
        return list(np.sign(self.end - self.start).tolist())

    def stops(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Where each arc begins in the second array, which has the stops of all, from tail to head."""
        sizes = np.abs(self.end - self.start) + 1
        first = np.append(0, np.cumsum(sizes))
        onward = np.arange(first[-1]) - first[:-1].repeat(sizes)
        return first, self.start.repeat(sizes) + np.sign(self.end - self.start).repeat(sizes) * onward


def cut_into_arcs(extract: Extract) -> Arcs:
    nodes, is_placed = extract.nodes, ~np.isnan(extract.points[:, 0])
    _, node_at, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    is_cut = (uses[node_at] > 1) | np.isin(nodes, np.array(list(extract.barriers), np.int64))
    # Whether a stretch of road leads from each stop to the next, and to it from the one before.
    goes_on = np.zeros(len(nodes), bool)
    goes_on[:-1] = is_placed[:-1] & is_placed[1:] & (np.diff(extract.road_at) == 0)
    is_reached = np.roll(goes_on, 1)
    first = np.flatnonzero(goes_on & (is_cut | ~is_reached))
    last = np.flatnonzero(is_reached & (is_cut | ~goes_on))

    is_driven = np.array([(1 in road.use.limits, -1 in road.use.limits) for road in extract.roads], bool)
    piece, is_back = np.nonzero(is_driven.reshape(-1, 2)[extract.road_at[first]])
    start, end = np.where(is_back, [last[piece], first[piece]], [first[piece], last[piece]])
    return Arcs(extract, extract.road_at[start], start, end, metres_along(extract.points, first, last)[piece])
