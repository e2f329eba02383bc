"""How the lines of a layer become a network."""

from dataclasses import dataclass
from typing import Annotated, Any

from robustsp.io.options.group import Group, Help, Names


@dataclass(kw_only=True, repr=False)
class Layers(Group):
    title = "line layers"
    note = "Shapefile, GeoPackage, GeoJSON, GeoParquet, or a table with the coordinates of ends."

    layer: Annotated[str | None, Help("the layer to read, where a file has several", "NAME")] = None
    crs: Annotated[Any, Help("the coordinate system of any source, e.g. EPSG:25832", "CRS")] = None
    tolerance: Annotated[
        float | None, Help("join ends that miss another line by up to this", "METRES", type=float)
    ] = None
    level: Annotated[
        Names | None,
        Help("each line's level, or those of its start and end", "COLS", when_false="ignore levels"),
    ] = None
    directed: Annotated[bool, Help("each line is one-way, as it is drawn")] = False
