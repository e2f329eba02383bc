"""The one way to read a table, whatever its format: whole, or row by row."""

from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit
from robustsp.io.files.opening import File, is_file, open_file
from robustsp.io.options import Options
from robustsp.io.options.declarations import FileLayout
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import Header
from robustsp.io.tables.delimited import delimited_rows
from robustsp.io.tables.frames import frame_table, parquet_table
from robustsp.io.tables.header_detection import Rows
from robustsp.io.tables.plain import grid_table, numeric_table

_ENDS = ("tail", "head")
_FREE_PADDING = 10_000_000


@contextmanager
def open_rows(source: Any, options: Options | None = None) -> Iterator[Rows]:
    """Stream a table other than the network's, such as one of pairs, as line numbers and text cells.

    `rows.header.find_pair(("tail", "head"))` finds source and target under their usual names.
    Rows may be short, and cells are as written: see `unescape_cell`.
    """
    options = options or Options()
    with open_file(source, options) as file:
        if kind_of(file) == "parquet":
            table = parquet_table(file)
            columns = map(table.texts, range(len(table.header.names)))
            yield Rows(table.header, enumerate(map(list, zip(*columns, strict=True)), 1), 1)
        else:
            yield _rows(file, options, _ENDS, side_file=True)


def side_options(options: Options, sheet: str | None = None) -> Options:
    """The layout that was given is that of the network's own file."""
    options = options.without(FileLayout)
    options.sheet = sheet
    return options


def side_table(source: Any, options: Options, roles: tuple[str, ...], sheet: str | None = None) -> Table:
    """A table that goes with the network, from a file, an opened `File` or a frame."""
    options = side_options(options, sheet)
    if isinstance(source, File):
        return read_table(source, options, roles, side_file=True)
    if not is_file(source):
        return memory_table(source, options)
    with open_file(source, options) as file:
        return read_table(file, options, roles, side_file=True)


def memory_table(frame: Any, options: Options) -> Table:
    return replace(frame_table(frame), decimal=options.decimal)


def read_table(
    file: File, options: Options, roles: tuple[str, ...] = _ENDS, *, side_file: bool = False
) -> Table:
    decimal = options.decimal
    if kind_of(file) == "parquet":
        return replace(parquet_table(file), decimal=decimal)
    rows = _rows(file, options, roles, side_file=side_file)
    if rows.delimiter:
        if decimal != "," and (table := numeric_table(file, rows)):
            # Between commas, a decimal comma would need quotes.
            return replace(table, decimal=decimal or ("." if rows.delimiter == "," else None))
        if table := grid_table(file, rows, decimal):
            return table
        rows = _rows(file, options, roles, side_file=side_file)
    return collect(rows, decimal)


def kind_of(file: File) -> str:
    start = file.bytes().read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{file.name}: an old or encrypted Excel file; save it as .xlsx or .csv")
    if start == b"PK\3\4" and file.suffix in (".zip", ".ods"):
        raise InputError(f"{file.name}: {file.suffix} files are not read; give the table as .csv or .xlsx")
    return {b"PAR1": "parquet", b"PK\3\4": "xlsx"}.get(start, "text")


def _rows(file: File, options: Options, roles: tuple[str, ...], *, side_file: bool) -> Rows:
    if kind_of(file) == "xlsx":
        from robustsp.io.tables.xlsx import xlsx_rows

        return xlsx_rows(file, options, roles, side_file=side_file)
    return delimited_rows(file, options, side_file=side_file)


def collect(rows: Rows, decimal: str | None) -> Table:
    header, unit = rows.header, "line" if rows.delimiter else "row"
    width, padding = len(header.names), 0
    cells: list[str] = []
    lines = array("q")
    for line, row in rows:
        if len(row) != width:
            if any(row[width:]):
                if not rows.on_long_row:
                    raise _too_long(header, f"{unit} {line}", row, rows.delimiter, is_first=not lines)
                rows.on_long_row()
            padding += max(width - len(row), 0)
            if padding > _FREE_PADDING and padding > 0.9 * len(cells):
                raise InputError(f"{header.source}: its rows fill less than a tenth of its {width:,} columns")
            row = row[:width] + [""] * (width - len(row))
        cells += row
        lines.append(line)
        if not len(lines) % 1024:
            check_limit(header.source, len(lines), "rows")
            check_limit(header.source, len(cells), "cells")
    return Table(
        header,
        len(lines),
        lambda column: cells[column::width],
        lambda row: f"{unit} {lines[row]}",
        decimal=decimal,
        usual_decimal="," if rows.delimiter == ";" else ".",
    )


def _too_long(
    header: Header, place: str, row: list[str], delimiter: str | None, *, is_first: bool
) -> InputError:
    above = "the header has" if header.present else "the first rows have"
    hint = (
        f"; put quotes around a cell that holds {delimiter!r}, or give the {named('delimiter')}"
        if delimiter
        else ""
    )
    if is_first and header.present and len(row) == len(header.names) + 1:
        hint += "; if the first column names the rows, as from R, give it a heading"
    return InputError(f"{header.source}, {place}: {len(row)} cells, but {above} {len(header.names)}{hint}")
