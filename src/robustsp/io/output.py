"""Writing files: whole or not at all, and safe to open in a spreadsheet."""

import csv
import gzip
import io
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

import numpy as np

from robustsp.errors import InputError
from robustsp.graph import IntervalGraph

_FORMULA = re.compile(r"'*(?![+-]\d+(?:\.\d+)?\Z)[=+\-@\t\r]")


def escape_cell(label: object) -> str:
    """The label as a cell that no spreadsheet runs: an apostrophe goes before what could be a formula."""
    text = str(label)
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """The inverse of `escape_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@contextmanager
def whole_file(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only if the block ends without an error.

    Text is UTF-8 with line ends as written. A name that ends in .gz is compressed.
    """
    name = os.fspath(path)
    with _replacing(name) as raw, ExitStack() as stack:
        file: Any = raw
        if name.lower().endswith(".gz"):
            # With no name and no time in the header, the same content gives the same bytes.
            file = stack.enter_context(gzip.GzipFile("", "wb", 6, raw, mtime=0))
        if not binary:
            file = stack.enter_context(io.TextIOWrapper(file, "utf-8", newline=""))
        yield file


@contextmanager
def _replacing(name: str) -> Iterator[IO[bytes]]:
    if os.path.exists(name) and not os.path.isfile(name):
        # A device or a pipe cannot be replaced.
        with _create(name, "wb", name) as file:
            yield file
        return
    final = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(final), f".robustsp-{os.urandom(6).hex()}.part")
    try:
        with _create(draft, "xb", name) as file:
            yield file
        with suppress(FileNotFoundError):
            shutil.copymode(final, draft)
        os.replace(draft, final)
    finally:
        with suppress(OSError):
            os.remove(draft)


def _create(path: str, mode: str, shown: str) -> IO[bytes]:
    try:
        return open(path, mode)
    except OSError as error:
        raise InputError(f"cannot write {shown}: {error.strerror}") from error


def write_graph(graph: IntervalGraph, destination: str | os.PathLike[str] | IO[str]) -> None:
    """Write a CSV table of intervals that `read_graph` reads back to the same answers.

    The destination is an open text file or a path; a name with .tsv gives tabs, and one that
    ends in .gz is compressed. Ids, lengths, zones and geometry go in further columns.
    """
    if not isinstance(graph, IntervalGraph):
        raise InputError(f"graph must be an IntervalGraph, not a {type(graph).__name__}")
    columns = _columns(graph)
    with ExitStack() as stack:
        delimiter = ","
        if isinstance(destination, str | os.PathLike):
            name = os.fspath(destination).lower().removesuffix(".gz")
            if name.endswith((".parquet", ".xlsx", ".graphml", ".tntp", ".gr", ".osm", ".pbf", ".json")):
                raise InputError(f"cannot write {destination}: the table is text, so name it .csv or .tsv")
            delimiter = "\t" if name.endswith(".tsv") else ","
            destination = stack.enter_context(whole_file(destination))
        writer = csv.writer(destination, delimiter=delimiter, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def _columns(graph: IntervalGraph) -> dict[str, Iterable[object]]:
    # A node that no arc touches becomes a free loop after the last arc, which changes no answer.
    alone = np.setdiff1d(np.arange(graph.node_count), np.concatenate([graph._tail, graph._head]))
    ends = {"tail": np.concatenate([graph._tail, alone]), "head": np.concatenate([graph._head, alone])}
    cells = _label_cells(graph)
    columns: dict[str, Iterable[object]] = {end: cells[nodes] for end, nodes in ends.items()}
    for name, costs in (("lower", graph.lower), ("upper", graph.upper)):
        columns[name] = map(_number, costs.tolist() + [0.0] * len(alone))
    origin, blanks = graph._origin, [""] * len(alone)
    if origin.ids is not None:
        columns["arc_id"] = [*map(escape_cell, origin.per_arc(np.array(origin.ids, object))), *blanks]
    if origin.metres is not None:
        columns["length_m"] = [*map(_number, origin.per_arc(origin.metres).tolist()), *blanks]
    if len(graph._zones):
        for end, nodes in ends.items():
            columns[f"{end}_is_zone"] = np.isin(nodes, graph._zones).astype(int).tolist()
    if graph._coordinates is not None:
        for end, nodes in ends.items():
            for axis, values in zip("xy", graph._coordinates[nodes].T, strict=True):
                columns[f"{end}_{axis}"] = map(_number, values.tolist())
    if graph._shapes is not None:
        shapes = [_linestring(graph._shapes[arc].tolist()) for arc in range(graph.arc_count)]
        columns["geometry"] = shapes + blanks
    return columns


def _label_cells(graph: IntervalGraph) -> np.ndarray[Any, Any]:
    seen: set[str] = set()
    for text in map(str, graph.nodes):
        if not text or text != text.strip() or "\r" in text or "\0" in text:
            raise InputError(f"the node label {text!r} would not read back from a table; rename the node")
        if text in seen:
            raise InputError(f"two different nodes are both written {text}; rename one")
        seen.add(text)
    return np.array(list(map(escape_cell, graph.nodes)), object)


def _number(value: float) -> str:
    return "" if value != value else repr(value).removesuffix(".0")


def _linestring(points: list[list[float]]) -> str:
    return f"LINESTRING ({', '.join(f'{_number(x)} {_number(y)}' for x, y in points)})" if points else ""
