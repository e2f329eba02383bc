"""Shapefiles, GeoPackages, FlatGeobuf and GeoJSON, through pyogrio."""

import os
import re
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from robustsp._support.atomic_write import FullDiskError, temporary_copy, writing
from robustsp._support.imports import require
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit, check_unpacked
from robustsp.io.files.opening import File
from robustsp.io.formats.layer import geojson
from robustsp.io.formats.layer.features import Layer, Strokes
from robustsp.io.formats.layer.tables import from_wkb
from robustsp.io.formats.whole_columns import with_columns
from robustsp.io.options import Options
from robustsp.io.tables.cells import Column, Table
from robustsp.io.tables.column_names import USUAL, Header

# GDAL also opens files that only point to others, so it gets none but these.
_MAGIC = {b"\0\0\x27\x0a": ".shp", b"SQLite format 3\0": ".gpkg", b"fgb\3": ".fgb", b"PK\3\4": ".zip"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_GEOMETRY = re.compile(r'"geometry"\s*:\s*\{')
_LINKED_CRS = re.compile(r'"crs"\s*:\s*\{[^}]{0,2000}"(?:href|url)"\s*:')


def read_layer(file: File, options: Options) -> Layer:
    start = file.bytes().read(16)
    kind = next((kind for magic, kind in _MAGIC.items() if start.startswith(magic)), None)
    if kind is None and not file.preview().startswith("{"):
        raise InputError(f"{file.name}: not a Shapefile, a GeoPackage, FlatGeobuf or GeoJSON")
    with writing(temporary_copy(file.name)), tempfile.TemporaryDirectory() as folder:
        if kind is None:
            return _geojson(file, folder, options)
        path = _unzipped(file, folder, options) if kind == ".zip" else _on_disk(file, folder, kind)
        if kind in (".shp", ".zip") and not any(os.path.exists(path[:-3] + end) for end in ("dbf", "DBF")):
            warn(f"{file.name}: the .dbf file that holds its attributes is missing")
        with _gdal_messages(file.name, path):
            return _features(file.name, path, kind, options)


def _geojson(file: File, folder: str, options: Options) -> Layer:
    text = file.text().read()
    if _LINKED_CRS.search(text):
        advice = f"remove it, and give {named('crs')}"
        raise InputError(f"{file.name}: its 'crs' is a link, which is not followed; {advice}")
    with open(path := os.path.join(folder, "layer.geojson"), "w", encoding="utf-8") as copy:
        copy.write(text)
    with _gdal_messages(file.name, path):
        features = geojson.features_in(text) if geojson.is_beyond_gdal(text) else None
        layer = _features(file.name, f"GeoJSON:{path}", None, options, features)
    header = layer.table.header
    is_wanted = options.id == "id" if options.given.id else not header.matching(USUAL["id"])
    if is_wanted and header.named("id") is None and geojson.may_have_ids(text):
        ids = [each.get("id") for each in features or geojson.features_in(text) or ()]
        if len(ids) == layer.table.size and ids.count(None) < len(ids):
            layer = replace(layer, table=with_columns(layer.table, {"id": ids}, are_own=True))
    # GDAL passes over these without a word.
    if (lost := len(_GEOMETRY.findall(text)) - layer.table.size) > 0:
        warn(f"{file.name}: skipped {lost:,} geometries, as the 'type' of what holds them is not 'Feature'")
    return layer


def _on_disk(file: File, folder: str, kind: str) -> str:
    # To pyogrio, an exclamation mark in a path leads into an archive.
    if file.path and file.suffix == kind and "!" not in file.path:
        return file.path
    path = os.path.join(folder, f"layer{kind}")
    if kind == ".shp":
        if not file.path:
            raise InputError(
                f"{file.name}: a Shapefile is several files; give the .shp by name, or a .zip of all"
            )
        for part in _SHAPEFILE_PARTS[1:]:
            if os.path.exists(beside := os.path.splitext(file.path)[0] + part):
                shutil.copyfile(beside, path[:-4] + part)
    with open(path, "wb") as copy:
        shutil.copyfileobj(file.bytes(), copy)
    return path


def _unzipped(file: File, folder: str, options: Options) -> str:
    try:
        with writing(temporary_copy(file.name)), zipfile.ZipFile(file.bytes()) as archive:
            members = [each for each in archive.infolist() if not each.filename.startswith("__MACOSX")]
            sizes = [(each.file_size, each.compress_size) for each in members]
            check_unpacked(file.name, sum(size for size, _ in sizes), sum(size for _, size in sizes))
            stems = [each.filename[:-4] for each in members if each.filename.lower().endswith(".shp")]
            if not stems:
                raise InputError(
                    f"{file.name}: .zip files are not read, but for a Shapefile; unpack it first"
                )
            stem = _chosen(file.name, stems, stems, options)
            for each in members:
                if each.filename[:-4] == stem and (part := each.filename[-4:].lower()) in _SHAPEFILE_PARTS:
                    with (
                        archive.open(each) as packed,
                        open(os.path.join(folder, f"layer{part}"), "wb") as copy,
                    ):
                        shutil.copyfileobj(packed, copy)
    except (InputError, FullDiskError):
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError) as error:
        raise InputError(f"{file.name}: cannot be unpacked ({error})") from error
    with open(path := os.path.join(folder, "layer.shp"), "rb") as shapes:
        if _MAGIC.get(shapes.read(4)) != ".shp":
            raise InputError(f"{file.name}: {stem}.shp is not a Shapefile")
    return path


def _chosen(source: str, names: list[str], likely: list[str], options: Options) -> str:
    if options.layer is not None:
        wanted = str(options.layer)
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if name.rpartition("/")[2].casefold() == wanted.casefold()]
        if len(found) != 1:
            raise InputError(
                f"{source}: there is no layer {wanted!r}; choose {named('layer')} from {_listed(names)}"
            )
        return found[0]
    if not likely:
        raise InputError(f"{source}: none of its layers holds lines (they are: {_listed(names)})")
    if len(likely) > 1:
        raise InputError(
            f"{source}: several layers may hold the lines; choose {named('layer')} from {_listed(likely)}"
        )
    return likely[0]


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names)) or "none"


def _features(
    source: str, path: str, kind: str | None, options: Options, parsed: list[dict[str, Any]] | None = None
) -> Layer:
    """The attributes are those of the `parsed` features of GeoJSON, if there are any."""
    pyogrio, name, key = require("pyogrio", "geo"), None, "fid"
    if kind == ".gpkg":
        kinds = dict(pyogrio.list_layers(path).tolist())
        likely = [name for name, shape in kinds.items() if re.search("LineString|Curve$", str(shape))]
        likely = likely or [name for name, shape in kinds.items() if re.match("Unknown|Geometry", str(shape))]
        name = _chosen(source, list(kinds), likely, options)
        facts = pyogrio.read_info(path, layer=name)
        check_limit(source, facts["features"], "rows")
        key = facts["fid_column"] or key
    encoding = options.encoding if kind in (".shp", ".zip") else None
    read = partial(require("pyogrio.raw", "geo").read, path, layer=name, encoding=encoding, return_fids=True)
    facts, numbers, shapes, fields = read(datetime_as_string=True, columns=[] if parsed else None)
    if shapes is None:
        raise InputError(f"{source}: the layer {name!r} has no geometry")
    if parsed and len(parsed) != len(shapes):
        return _features(source, path, kind, options)
    columns = geojson.properties_of(parsed) if parsed else {}
    names, fields = [*facts["fields"].tolist(), *columns], [*fields, *columns.values()]
    for at, declared in enumerate(facts["dtypes"]):
        if declared == "int64" and fields[at].dtype.kind == "f" and np.any(np.abs(fields[at]) >= 2**53):
            # Integers come as floats if there is a gap among them, so they are read again without the gaps.
            is_filled = ~np.isnan(fields[at])
            exact = read(columns=[names[at]], fids=numbers[is_filled], read_geometry=False)[3][0]
            fields[at] = np.full(len(numbers), None)
            fields[at][is_filled] = exact.tolist()

    @cache
    def cells(column: int) -> Column:
        values: Column = fields[column]
        if isinstance(values, list) or values.dtype.kind in "iuf":
            return values
        found = values.tolist()
        return list(map(geojson.unlisted, found)) if np.ndarray in set(map(type, found)) else list(found)

    header = Header(source, names, noun="attribute")
    table = Table(header, len(shapes), cells, lambda row: f"feature {numbers[row]}", True, options.decimal)
    # The features' own numbers are no attribute to GDAL, but other tables may go by them.
    if header.lookup(key) is None and (key != "fid" or str(options.given.id and options.id).lower() == key):
        table = with_columns(table, {key: numbers}, are_own=True)
    crs = None if re.match(r'\w+\["Undefined', facts["crs"] or "") else facts["crs"]
    return Layer(table, Strokes.of(from_wkb(table, shapes)), crs)


@contextmanager
def _gdal_messages(source: str, path: str) -> Iterator[None]:
    errors = require("pyogrio.errors", "geo")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except InputError:
            raise
        except UnicodeError as error:
            raise InputError(f"{source}: its text cannot be decoded; give its {named('encoding')}") from error
        except (
            errors.DataSourceError,
            errors.DataLayerError,
            errors.CRSError,
            ValueError,
            LookupError,
        ) as error:
            cause = str(error).replace(path, source)
            raise InputError(f"{source}: not a readable layer of lines ({cause})") from error
    remarks = [str(each.message) for each in caught if "Measured (M)" not in str(each.message)]
    if remarks:
        more = f" (and {len(remarks) - 1:,} more remarks)" if len(remarks) > 1 else ""
        warn(f"{source}: {remarks[0]}{more}")
