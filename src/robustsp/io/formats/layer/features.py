"""A layer as it was read, and the points of its lines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.imports import require
from robustsp._support.messages import named
from robustsp._support.projection import ground_metres, metric_space
from robustsp.errors import InputError
from robustsp.io.formats.whole_columns import with_columns
from robustsp.io.tables.cells import Table
from robustsp.network.geometry import Shapes

# shapely's ids of a LineString and a LinearRing, and of a MultiLineString and a GeometryCollection.
_LINES, _COLLECTIONS = (1, 2), (5, 7)


@dataclass(frozen=True)
class Strokes:
    """Unbroken lines of two points or more. Point `i` lies on the stroke `owner[i]`, and these are sorted."""

    points: Floats
    owner: NDArray[np.intp]
    feature: NDArray[np.intp]  # of each stroke
    heights: Floats | None = None

    @classmethod
    def of(cls, geometries: NDArray[Any]) -> Self:
        """Whatever is no line is left out."""
        shapely = require("shapely", "geo")
        feature = np.arange(len(geometries))
        while np.isin(kinds := shapely.get_type_id(geometries), _COLLECTIONS).any():
            geometries, whole = shapely.get_parts(geometries, return_index=True)
            feature = feature[whole]
        is_line = np.isin(kinds, _LINES) & ~shapely.is_empty(geometries)
        geometries, has_heights = geometries[is_line], bool(shapely.has_z(geometries).any())
        points, owner = shapely.get_coordinates(geometries, include_z=has_heights, return_index=True)
        x, y, is_inner = points[:, 0], points[:, 1], owner[1:] == owner[:-1]
        is_kept = np.append(True, ~(is_inner & (x[1:] == x[:-1]) & (y[1:] == y[:-1])))[: len(x)]
        if not is_kept.all():
            # A line that stays on one spot keeps its last point too.
            is_spot = np.bincount(owner[is_kept]) == 1
            is_kept |= np.append(~is_inner, True) & is_spot[owner]
            points, owner = points[is_kept], owner[is_kept]
        # Adding zero makes -0.0 the same as 0.0.
        return cls(points[:, :2] + 0.0, owner, feature[is_line], points[:, 2] if has_heights else None)

    @cached_property
    def is_first(self) -> NDArray[np.bool_]:
        return np.not_equal(np.diff(self.owner, prepend=-1), 0)

    @cached_property
    def is_last(self) -> NDArray[np.bool_]:
        return np.roll(self.is_first, -1)

    @cached_property
    def is_end(self) -> NDArray[np.bool_]:
        return self.is_first | self.is_last

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """The feature of each point."""
        return self.feature[self.owner]

    def only(self, is_kept: NDArray[np.bool_]) -> Self:
        """The strokes of these features, which are numbered anew."""
        strokes, points = is_kept[self.feature], is_kept[self.rows]
        return type(self)(
            self.points[points],
            (np.cumsum(strokes) - 1)[self.owner[points]],
            (np.cumsum(is_kept) - 1)[self.feature[strokes]],
            None if self.heights is None else self.heights[points],
        )

    def steps(self, space: Floats) -> Floats:
        """The metres from the point before to each point, and 0 at the start of a stroke."""
        return np.where(self.is_first, 0, np.append(0, ground_metres(np.diff(space, axis=0))))


@dataclass(frozen=True)
class Layer:
    table: Table
    strokes: Strokes
    crs: str | None
    # In a table that gives only the ends of each line, the columns of their coordinates.
    end_columns: tuple[int, ...] = ()

    def shapes(self) -> Shapes:
        """The shape of each feature, through all its strokes."""
        counts = np.bincount(self.strokes.rows, minlength=self.table.size)
        return Shapes(np.append(0, np.cumsum(counts)), self.strokes.points)

    def metres(self, space: Floats) -> Floats:
        """The shape of each feature, and NaN for one that has no line."""
        rows, size = self.strokes.rows, self.table.size
        sums = np.bincount(rows, self.strokes.steps(space), size)
        return np.where(np.bincount(rows, minlength=size) > 0, sums, np.nan)

    def with_row_shapes(self) -> Table:
        """The table, with an array of points in each cell of its column `geometry`."""
        table, shapes = self.table, self.shapes()
        lines = [shapes[row] for row in range(table.size)]
        if (at := table.header.named("geometry")) is None:
            return with_columns(table, {"geometry": lines})
        return replace(table, cells=lambda column: lines if column == at else table.cells(column))

    def measure(self) -> tuple[Callable[[Floats], Floats], Floats]:
        """The map to a space in metres, and the points in it."""
        source = self.table.header.source
        advice = f"give the right one with {named('crs')}, such as EPSG:4326 for longitude and latitude"
        if self.crs is None:
            raise InputError(f"{source}: it names no coordinate system, so lengths are unknown; {advice}")
        try:
            place = metric_space(self.crs)
            space = place(self.strokes.points)
        except ImportError:
            raise
        except InputError as error:
            raise InputError(f"{source}: {error}; {advice}") from None
        if (strays := ~np.isfinite(space[:, 0] + space[:, 1])).any():
            x, y = self.strokes.points[strays.argmax()]
            cause = f"x = {x:.10g}, y = {y:.10g} is no place in the coordinate system {self.crs!r:.60}"
            raise self.table.error(int(self.strokes.rows[strays.argmax()]), f"{cause}; {advice}")
        return place, space
