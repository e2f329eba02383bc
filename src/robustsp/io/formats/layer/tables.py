"""Tables that are layers: GeoDataFrames, GeoParquet, a column of WKT or WKB, or coordinates of ends."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.imports import require
from robustsp._support.projection import WGS84
from robustsp.errors import InputError
from robustsp.io.formats.layer.features import Layer, Strokes
from robustsp.io.links.lines import GEOMETRY_NAMES, WKT_LINE
from robustsp.io.tables.cells import Table, as_text
from robustsp.io.tables.column_names import END_WORDS, WEAK_END_WORDS, plain
from robustsp.io.tables.frames import library_of
from robustsp.io.tables.numbers import GAPS
from robustsp.io.tables.points import end_point_columns, points_in

_SRID = re.compile(r"\s*SRID=([0-9]{1,9})\s*;\s*", re.IGNORECASE)
# The order of bytes, and then the type of a line or of several, with the marks of heights and an SRID.
_HEX = re.compile(
    r"(?:\\x)?(?:01(?:0[25]00|e[ad]03|d[25]07|b[ad]0b)00[02468ace]0|00[02468ace]000(?:000[25]|03e[ad]|07d[25]|0bb[ad]))"
    r"[0-9a-f]{32}",
    re.IGNORECASE,
)
_WKB_START, _LOOKED_AT = 21, 100


def geometry_layer(table: Table, source: Any) -> Layer | None:
    """The layer of a GeoDataFrame, or of a table whose Arrow schema says that it is GeoParquet."""
    if "geopandas" in library_of(source) and hasattr(source, "geometry"):
        table.header.account.use("shapes", *table.header.matching([plain(str(source.geometry.name))]))
        crs = source.crs and source.crs.to_string()
        return Layer(table, Strokes.of(np.asarray(source.geometry.array, object)), crs)
    is_arrow = "pyarrow" in library_of(source)
    metadata = (getattr(source, "schema", source).metadata if is_arrow else None) or {}
    if b"geo" not in metadata:
        return None
    try:
        facts = json.loads(metadata[b"geo"])
        name = facts["primary_column"]
        encoding, crs = facts["columns"][name]["encoding"], facts["columns"][name].get("crs", WGS84)
        if name not in table.header.names:
            return None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{table.header.source}: its GeoParquet metadata are damaged ({error!r})") from error
    table.header.account.use("shapes", column := table.header.names.index(name))
    cells = table.cells(column)
    geometries = from_wkb(table, cells) if encoding == "WKB" else _from_geoarrow(table, cells, encoding)
    return Layer(table, Strokes.of(geometries), _crs_text(crs))


def _crs_text(crs: Any) -> str | None:
    if isinstance(crs, dict) and isinstance(code := crs.get("id"), dict):
        return f"{code.get('authority')}:{code.get('code')}"
    return crs if crs is None or isinstance(crs, str) else json.dumps(crs)


def from_wkb(table: Table, cells: Any) -> NDArray[Any]:
    return _parsed(table, require("shapely", "geo").from_wkb, cells)


def _parsed(table: Table, parse: Any, cells: Any) -> NDArray[Any]:
    cells = np.fromiter(cells, object, table.size) if isinstance(cells, list) else cells
    try:
        geometries: NDArray[Any] = parse(cells, on_invalid="ignore")
    except (TypeError, NotImplementedError) as error:
        raise InputError(f"{table.header.source}: its geometry cannot be read ({error})") from error
    for row in np.flatnonzero(require("shapely", "geo").is_missing(geometries)).tolist():
        if cells[row]:
            raise table.error(row, "its geometry is damaged, or is a line of one point")
    return geometries


def _from_geoarrow(table: Table, cells: Any, encoding: object) -> NDArray[Any]:
    shapely, geometries = require("shapely", "geo"), np.full(table.size, None)
    for row, cell in enumerate(cells if encoding in ("linestring", "multilinestring") else ()):
        try:
            lines = ([cell] if encoding == "linestring" else cell) if cell else []
            points = [[(point["x"], point["y"]) for point in line] for line in lines]
            geometries[row] = shapely.MultiLineString(points)
        except (TypeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
            raise table.error(row, f"its geometry is damaged ({error})") from error
    return geometries


def encoded_layer(table: Table, *, plain_wkt: bool = True) -> Layer | None:
    """The layer of a column of WKT or WKB, also with PostGIS's SRID, or in hexadecimal.

    Without `plain_wkt`, only columns with usual names are looked at, and a `geometry` of plain WKT is none.
    """
    header = table.header
    usual = header.matching(GEOMETRY_NAMES)
    for column in dict.fromkeys([*usual, *(range(len(header.names)) if plain_wkt else ())]):
        cells = table.cells(column)
        if isinstance(cells, np.ndarray):
            continue
        if not plain_wkt and plain(header.names[column]) in ("geometry", "wkt"):
            first = next((cell for cell in cells if isinstance(cell, str | bytes) and cell), "")
            if isinstance(first, str) and not (_SRID.match(first) or _HEX.match(first)):
                continue
        if any(map(_is_line, cells if column in usual and plain_wkt else cells[:_LOOKED_AT])):
            header.account.use("shapes", column)
            return _decoded(table, cells)
    return None


def _is_line(cell: object) -> bool:
    if isinstance(cell, bytes):
        cell = cell[:_WKB_START].hex()
    return isinstance(cell, str) and bool(_HEX.match(cell) or WKT_LINE.match(_SRID.sub("", cell[:80], 1)))


def _decoded(table: Table, cells: list[Any]) -> Layer:
    shapely = require("shapely", "geo")
    texts, packed, srids = np.full(table.size, None), np.full(table.size, None), set()
    for row, cell in enumerate(cells):
        if isinstance(cell, bytes):
            packed[row] = cell
        elif (text := as_text(cell).strip()).casefold() in GAPS:
            continue
        elif text.startswith(("0", "\\x")):
            packed[row] = text.removeprefix("\\x")
        elif srid := _SRID.match(text):
            texts[row] = text[srid.end() :]
            srids.add(int(srid[1]))
        else:
            texts[row] = text
    geometries = from_wkb(table, packed)
    srids.update(np.unique(shapely.get_srid(geometries)).tolist())
    geometries = np.where(shapely.is_missing(geometries), _parsed(table, shapely.from_wkt, texts), geometries)
    if len(systems := sorted(f"EPSG:{srid}" for srid in srids if srid > 0)) > 1:
        raise InputError(
            f"{table.header.source}: its lines are in several systems, {' and '.join(systems[:2])}"
        )
    return Layer(table, Strokes.of(geometries), systems[0] if systems else None)


def implied_layer(table: Table) -> Layer | None:
    """The layer of a plain table with a column of lines, or else with columns such as start_lon or lat1."""
    if encoded := encoded_layer(table):
        return encoded
    for tail, head in end_point_columns(table.header, END_WORDS + WEAK_END_WORDS):
        layer = _straight(table, [tail.x, tail.y, head.x, head.y])
        return replace(layer, crs=WGS84) if tail.are_degrees else layer
    return None


def _straight(table: Table, columns: list[int]) -> Layer:
    points = np.hstack([points_in(table, *columns[:2]), points_in(table, *columns[2:])])
    if (gaps := np.isnan(points)).any():
        row, at = divmod(int(gaps.argmax()), 4)
        x, y = map(table.header.describe, columns[at : at + 2])
        raise table.error(row, f"{x} or {y} has no value")
    rows = np.arange(table.size)
    return Layer(table, Strokes(points.reshape(-1, 2) + 0.0, rows.repeat(2), rows), None, tuple(columns))
