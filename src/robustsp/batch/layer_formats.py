"""GeoPackage, GeoJSON and Parquet files of routes: written, and read back, a few rows at a time."""

import json
import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from robustsp._support.imports import require
from robustsp.batch.details import Line
from robustsp.errors import InputError

GEOMETRY = "geometry"
# The values of the fields, with None for what is lacking, and under GEOMETRY a `Line` or None.
Row = dict[str, Any]

_ROWS_AT_A_TIME = 500
_GEOJSON_START, _GEOJSON_END = '{"type":"FeatureCollection","features":[', "\n]}\n"
_UNWRITTEN = """
.gz .bz2 .xz .zst .zip .7z .tar .tgz .tsv .tab .xlsx .xlsm .xls .ods .json .jsonl .ndjson .geojsonl .geojsons
.topojson .shp .shz .dbf .fgb .gdb .gml .kml .kmz .gpx .mif .dxf .sqlite .db .duckdb .mbtiles .pmtiles
.feather .arrow .orc .avro .h5 .hdf5 .nc .npy .npz .pkl .pickle .xml .graphml .osm .pbf .rsp .html .htm
.pdf .png .svg
"""


class Schema(NamedTuple):
    """Each field is of str, int, float, list[int] or list[str]."""

    name: str
    fields: dict[str, Any]
    # "LineString" or "MultiLineString"; None for a network without longitudes and latitudes.
    geometry: str | None


class LayerFormat(NamedTuple):
    title: str
    write: Callable[[str, Schema, Iterable[Row]], None]
    # The fields of a file that `write` made. Another file may raise anything.
    read: Callable[[str], Iterator[Row]]
    library: tuple[str, str] | None = None
    needs_geometry: bool = True


def known_suffix(path: str) -> str | None:
    """The name's ending, if it is that of a format other than CSV."""
    suffix = Path(path).suffix.lower()
    return suffix if suffix in _FORMATS or suffix in _UNWRITTEN.split() else None


def format_named(path: str) -> LayerFormat | None:
    """None stands for CSV. It is an error if the format cannot be written."""
    if not (suffix := known_suffix(path)):
        return None
    if not (kind := _FORMATS.get(suffix)):
        raise InputError(
            f"cannot write {path}: batch writes .csv, .gpkg, .geojson and .parquet, but not {suffix}"
        )
    if kind.library:
        require(*kind.library)
    return kind


def _chunks(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """At least one, so that a file without rows gets its fields."""
    rows = iter(rows)
    yield list(islice(rows, _ROWS_AT_A_TIME))
    while chunk := list(islice(rows, _ROWS_AT_A_TIME)):
        yield chunk


def _well_known_binary(line: Line | None, schema: Schema) -> bytes | None:
    if line is None:
        return None
    strands = [struct.pack("<BII", 1, 2, len(strand)) + np.array(strand, "<f8").tobytes() for strand in line]
    return (
        strands[0]
        if schema.geometry == "LineString"
        else struct.pack("<BII", 1, 5, len(line)) + b"".join(strands)
    )


def _as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _write_geojson(path: str, schema: Schema, rows: Iterable[Row]) -> None:
    with open(path, "w", encoding="utf-8", newline="") as file:
        file.write(_GEOJSON_START)
        for number, row in enumerate(rows):
            line = row.pop(GEOMETRY)
            points = line[0] if line and schema.geometry == "LineString" else line
            geometry = line and {"type": schema.geometry, "coordinates": points}
            feature = {"type": "Feature", "properties": row, "geometry": geometry}
            file.write((",\n" if number else "\n") + _as_json(feature))
        file.write(_GEOJSON_END)


def _read_geojson(path: str) -> Iterator[Row]:
    with open(path, encoding="utf-8", newline="\n") as file:
        if file.readline().rstrip() != _GEOJSON_START:
            raise ValueError("it starts otherwise")
        while (line := file.readline().rstrip()) != _GEOJSON_END.strip():
            yield json.loads(line.removesuffix(","))["properties"]


def _write_geopackage(path: str, schema: Schema, rows: Iterable[Row]) -> None:
    write = require("pyogrio.raw", "geo").write
    # A table from a GIS often has a column fid, which need not suit the GeoPackage's own key.
    keys = ("fid" + "_" * number for number in count())
    key = next(key for key in keys if key not in map(str.casefold, schema.fields))
    for number, chunk in enumerate(_chunks(rows)):
        columns, masks = [], []
        for name, kind in schema.fields.items():
            values = [row[name] for row in chunk]
            masks.append(np.array([value is None for value in values], bool))
            if kind in (int, float):
                columns.append(
                    np.array(
                        [0 if value is None else value for value in values],
                        np.int64 if kind is int else float,
                    )
                )
            else:
                columns.append(
                    np.array([_as_json(it) if isinstance(it, list) else it for it in values], object)
                )
        write(
            path,
            np.array([_well_known_binary(row[GEOMETRY], schema) for row in chunk], object),
            columns,
            list(schema.fields),
            field_mask=masks,
            layer=schema.name,
            driver="GPKG",
            geometry_type=schema.geometry,
            crs="EPSG:4326",
            append=number > 0,
            # Many installed readers warn of the later versions, which add nothing that is used here.
            dataset_options={"VERSION": "1.2"},
            layer_options={"FID": key, "GEOMETRY_NAME": GEOMETRY},
        )


def _read_geopackage(path: str) -> Iterator[Row]:
    """SQLite's errors become RuntimeError, as GDAL's are."""
    # Python can be built without it.
    import sqlite3

    try:
        with closing(sqlite3.connect(f"{Path(path).absolute().as_uri()}?mode=ro", uri=True)) as database:
            if len(layers := database.execute("SELECT table_name FROM gpkg_contents").fetchall()) != 1:
                raise RuntimeError(f"it has {len(layers)} layers")
            cursor = database.execute('SELECT * FROM "{}" ORDER BY 1'.format(layers[0][0].replace('"', '""')))
            names = [column[0] for column in cursor.description]
            for values in cursor:
                row = dict(zip(names[1:], values[1:], strict=True))
                yield row | {name: row[name] and json.loads(row[name]) for name in ("nodes", "arcs")}
    except sqlite3.Error as error:
        raise RuntimeError(error) from error


def _write_parquet(path: str, schema: Schema, rows: Iterable[Row]) -> None:
    arrow, parquet = require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    types: dict[Any, Any] = {str: arrow.string(), int: arrow.int64(), float: arrow.float64()}
    types |= {list[int]: arrow.list_(types[int]), list[str]: arrow.list_(types[str])}
    layout = arrow.schema([(name, types[kind]) for name, kind in schema.fields.items()])
    if schema.geometry:
        # This makes it GeoParquet. With no system named, that has longitude and latitude in WGS 84.
        column = {"encoding": "WKB", "geometry_types": [schema.geometry]}
        geo = {"version": "1.0.0", "primary_column": GEOMETRY, "columns": {GEOMETRY: column}}
        layout = layout.append(arrow.field(GEOMETRY, arrow.binary())).with_metadata({"geo": json.dumps(geo)})
    with open(path, "wb") as file, parquet.ParquetWriter(file, layout) as writer:
        for chunk in _chunks(row | {GEOMETRY: _well_known_binary(row[GEOMETRY], schema)} for row in rows):
            writer.write_table(arrow.Table.from_pylist(chunk, layout))


def _read_parquet(path: str) -> Iterator[Row]:
    with open(path, "rb") as file:
        for chunk in require("pyarrow.parquet", "parquet").ParquetFile(file).iter_batches(_ROWS_AT_A_TIME):
            yield from chunk.to_pylist()


_PARQUET = LayerFormat("Parquet", _write_parquet, _read_parquet, ("pyarrow", "parquet"), needs_geometry=False)
_FORMATS = {
    ".gpkg": LayerFormat("a GeoPackage", _write_geopackage, _read_geopackage, ("pyogrio", "geo")),
    ".geojson": LayerFormat("GeoJSON", _write_geojson, _read_geojson),
    ".parquet": _PARQUET,
    ".geoparquet": _PARQUET,
    ".pq": _PARQUET,
}
