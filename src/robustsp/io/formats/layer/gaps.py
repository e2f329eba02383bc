"""Closes the gaps where the end of a line nearly meets another end, or the side of another line."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.imports import require
from robustsp._support.messages import named
from robustsp.io.formats.layer.features import Strokes
from robustsp.io.formats.layer.joining import Levels, Spots, dead_ends, first_equal, merged
from robustsp.io.tables.cells import Table
from robustsp.network.geometry import runs

# An end that was put on another line misses it by the rounding of their coordinates.
TOUCHING_METRES = 0.001
# So many pairs may be within the tolerance, in all and for each end. A real junction has a few ends.
_PAIRS, _PAIRS_EACH = 1_000_000, 30


@dataclass(frozen=True)
class Gaps:
    """`place` maps the layer's coordinates to metres, and `space` holds the strokes' points so mapped."""

    table: Table
    strokes: Strokes
    levels: Levels | None
    place: Callable[[Floats], Floats]
    space: Floats
    tolerance: float

    def ends_joined(self, spots: Spots) -> Spots:
        """The nearest first. All ends in a group are near one of them, so a chain of gaps is no shortcut."""
        strokes, shapely = self.strokes, require("shapely", "geo")
        ends = np.unique(spots[strokes.is_end])
        tree = shapely.STRtree(shapely.points(strokes.points[ends]))
        first, second = ends[self._near(tree, ends)]
        metres = np.linalg.norm(self.space[first] - self.space[second], axis=1)
        is_near = (first != second) & (metres <= self.tolerance)
        if self.levels:
            is_dead = dead_ends(strokes, spots) & self.levels.of_lines
            is_near &= (
                (self.levels.values[first] == self.levels.values[second]) | is_dead[first] | is_dead[second]
            )
        order = np.flatnonzero(is_near)[np.argsort(metres[is_near], kind="stable")]
        pairs = list(zip(first[order].tolist(), second[order].tolist(), strict=True))
        # A short line is no gap.
        drawn = set(zip(spots[strokes.is_first].tolist(), spots[strokes.is_last].tolist(), strict=True))
        near = {pair for pair in pairs if pair not in drawn and pair[::-1] not in drawn}
        leaders: dict[int, int] = {}
        groups: dict[int, list[int]] = {}
        for pair in pairs:
            one, other = (leaders.get(end, end) for end in pair)
            for leader, follower in ((one, other), (other, one)):
                members = groups.get(follower, [follower])
                if all((leader, member) in near for member in members):
                    groups.setdefault(leader, [leader]).extend(members)
                    leaders |= dict.fromkeys(members, leader)
                    break
        return merged(spots, list(leaders.items()))

    def sides_joined(self, spots: Spots) -> tuple[Strokes, Spots, Floats]:
        """Each dead end joins the nearest side, which gets a point there. The last result is `space`."""
        strokes = self.strokes
        ends, sides, along = self._nearest_sides(spots)
        if not len(ends):
            return strokes, spots, self.space
        is_new = (along > 0) & (along < 1)
        corners = np.column_stack([ends, spots[sides + (along == 1)]])[~is_new]
        order = np.flatnonzero(is_new)[np.lexsort((along[is_new], sides[is_new]))]
        ends, sides, along = ends[order], sides[order], along[order, None]
        points = (1 - along) * strokes.points[sides] + along * strokes.points[sides + 1]
        spots = merged(spots, corners)

        def widened(values: NDArray[Any], new: NDArray[Any]) -> NDArray[Any]:
            return np.insert(values, sides + 1, new, axis=0)

        return (
            Strokes(
                widened(strokes.points, points), widened(strokes.owner, strokes.owner[sides]), strokes.feature
            ),
            first_equal(widened(spots, spots[ends])),
            widened(self.space, self.place(points)),
        )

    def _nearest_sides(self, spots: Spots) -> tuple[Spots, Spots, Floats]:
        """Dead ends, the first point of a side that each is to join, and how far along that, from 0 to 1."""
        strokes = self.strokes
        ends = np.flatnonzero(dead_ends(strokes, spots) & (spots == np.arange(len(spots))))
        if not len(ends):
            return ends, ends, np.empty(0)
        shapely, first = require("shapely", "geo"), np.append(np.flatnonzero(strokes.is_first), len(spots))
        tree = shapely.STRtree(shapely.linestrings(strokes.points, indices=strokes.owner))
        asked, found = self._near(tree, ends, "intersects")
        # There is no gap to a line that ends here too, or at the other end of a line this short.
        own = strokes.owner[ends]
        far = np.where(strokes.is_first[ends], first[own + 1] - 1, first[own])
        is_short = np.linalg.norm(self.space[far] - self.space[ends], axis=1) <= self.tolerance
        held = np.stack([ends, np.where(is_short, spots[far], ends)])[:, None, asked]
        is_other = (held != spots[[first[found], first[found + 1] - 1]]).all(axis=(0, 1))
        if not is_other.any():
            return ends[:0], ends[:0], np.empty(0)
        # Only the sides near an end are measured, since a long line may have very many of both.
        points = runs(first, np.unique(found[is_other]))[0]
        sides = points[~strokes.is_last[points]]
        tree = shapely.STRtree(shapely.linestrings(strokes.points[np.column_stack([sides, sides + 1])]))
        near, side = self._near(tree, ends, "intersects")
        others = asked[is_other] * len(first) + found[is_other]
        is_kept = np.isin(near * len(first) + strokes.owner[sides[side]], others)
        ends, sides = ends[near[is_kept]], sides[side[is_kept]]
        if self.levels:
            values = self.levels.values
            is_level = (values[ends] == values[sides]) & (values[ends] == values[sides + 1])
            ends, sides = ends[is_level], sides[is_level]

        # Sides are straight in the layer's own coordinates, so those are scaled as they are at each end.
        scales = self._scales(ends)
        start, stop = (
            np.einsum("nij,nj->ni", scales, strokes.points[at] - strokes.points[ends])
            for at in (sides, sides + 1)
        )
        side = stop - start
        along = np.clip(np.nan_to_num(-(start * side).sum(axis=1) / (side**2).sum(axis=1)), 0, 1)
        metres, least = np.linalg.norm(start + along[:, None] * side, axis=1), np.full(len(spots), np.inf)
        np.minimum.at(least, ends, metres)
        # A street may be drawn once for each direction, and then both are joined.
        is_joined = (metres <= self.tolerance) & (metres <= least[ends] + 1e-6)
        return ends[is_joined], sides[is_joined], along[is_joined]

    def _near(self, tree: Any, ends: Spots, predicate: str | None = None) -> NDArray[np.intp]:
        """The pairs of an end's position and of what the tree has near it. Too many are refused in time."""
        boxes, found, start = self._boxes(ends), [], 0
        room = limit = _PAIRS + _PAIRS_EACH * len(ends)
        # A batch may find the whole tree for each of its ends.
        batch = max(8 * limit // len(tree), 1)
        while start < len(ends):
            found.append(pairs := tree.query(boxes[start : start + batch], predicate=predicate))
            pairs[0] += start
            start, room = start + batch, room - pairs.shape[1]
            if room < 0:
                counts = np.bincount(pairs[0])
                advice = f"; give a smaller {named('tolerance')}" if self.tolerance > TOUCHING_METRES else ""
                raise self.table.error(
                    int(self.strokes.rows[ends[counts.argmax()]]),
                    f"{counts.max():,} lines lie within about {self.tolerance:,.10g} m of its end, and more "
                    f"than the limit of {limit:,} such pairs in all{advice}",
                )
        return np.concatenate(found, axis=1)

    def _scales(self, at: Spots) -> Floats:
        """At each of these points, the steps in space that a unit of x and a unit of y make."""
        points = self.strokes.points[at]
        nudges = -np.copysign(1e-6 * (1 + np.abs(points)), points)
        steps = [self.place(points + nudges * axis) - self.space[at] for axis in np.eye(2)]
        return np.asarray(np.nan_to_num(np.stack(steps, axis=2) / nudges[:, None, :]))

    def _boxes(self, at: Spots) -> Any:
        """Around each of these points, one that holds all within the tolerance."""
        least = np.linalg.svd(self._scales(at), compute_uv=False)[:, -1:]
        points, reach = self.strokes.points[at], 1.01 * self.tolerance / np.maximum(least, 1e-9)
        return require("shapely", "geo").box(*(points - reach).T, *(points + reach).T)
