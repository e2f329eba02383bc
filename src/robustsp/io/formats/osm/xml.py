"""Has libosmium rewrite OpenStreetMap's XML in the binary format, which is then read like any such file."""

import ctypes
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import SimpleNamespace
from typing import IO, Any

from robustsp._support.atomic_write import temporary_copy, writing
from robustsp._support.imports import require
from robustsp._support.progress import progress
from robustsp.errors import InputError
from robustsp.io.files.opening import File
from robustsp.io.files.safexml import refuse_entities, xml_parser

# Only a history keeps the mark on deleted objects.
_FORMAT = "pbf,pbf_compression=none,add_metadata=version,locations_on_ways=true,history=true"
# What Overpass adds and libosmium refuses: centres, and the lines of members, whose points have no id.
_OVERPASS_SHAPES = re.compile(rb'<center [^<>]*/>|<nd(?: lat="[^"<]*" lon="[^"<]*")? ?/>')


@contextmanager
def as_pbf(file: File) -> Iterator[IO[bytes]]:
    osmium = require("osmium", "osm")
    refuse_entities(file.name, file.bytes())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = os.path.join(folder, "extract.pbf")
        try:
            with writing(temporary_copy(file.name)):
                _rewrite(osmium, file, path)
        except InputError:
            raise
        except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
            raise InputError(f"{file.name}: not readable OpenStreetMap data ({error})") from error
        with open(path, "rb") as data:
            yield data


def _rewrite(osmium: Any, file: File, path: str) -> None:
    # libosmium does not tell how far it has read, so the bar counts what has a `highway` tag.
    highways = _count(file.bytes(), b'"highway"', b"'highway'")
    if file.path and not _count(file.bytes(), b"</member>", b"<center "):
        source = osmium.io.File(file.path, "osm")
    else:
        content = _OVERPASS_SHAPES.sub(b"", file.bytes().read())
        source = osmium.io.FileBuffer(content, "osm")
    with _writer(osmium, path) as writer, progress(file.name, highways, " roads") as advance:

        def count(_: object) -> None:
            advance(1)

        counter, kinds = SimpleNamespace(node=count, way=count), osmium.osm
        with osmium.io.Reader(source, kinds.NODE | kinds.WAY | kinds.RELATION) as reader:
            osmium.apply(reader, writer, osmium.filter.KeyFilter("highway"), counter)


@contextmanager
def _writer(osmium: Any, path: str) -> Iterator[Any]:
    writer = osmium.SimpleWriter(osmium.io.File(path, _FORMAT), overwrite=True)
    try:
        yield writer
    except BaseException:
        with suppress(Exception):
            _close(writer)
        raise
    _close(writer)


def _close(writer: Any) -> None:
    try:
        writer.close()
    except Exception:
        # pyosmium's destructor would close it again, fail again, and abort the process. So it is never freed.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        raise


def _count(data: IO[bytes], *words: bytes) -> int:
    total, before = 0, b""
    for chunk in iter(partial(data.read, 2**20), b""):
        total += sum((before[1 - len(word) :] + chunk).count(word) for word in words)
        before = chunk
    return total


def deletions(file: File) -> dict[str, list[int]]:
    """The ids of what the editor JOSM marks with `action="delete"`, which libosmium takes as alive."""
    ids: dict[str, list[int]] = {"node": [], "way": [], "relation": []}

    def start(name: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete" and name in ids:
            # libosmium, which has read the file, takes a missing id as 0.
            ids[name].append(int(attributes.get("id", 0)))

    if file.marked_encoding() or _count(file.bytes(), b'"delete"', b"'delete'"):
        with xml_parser(file.name) as parser:
            parser.StartElementHandler = start
            parser.ParseFile(file.bytes())
    return ids
