"""Excel workbooks, through openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, repeat
from typing import Any

from robustsp._support.imports import require
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit, check_unpacked
from robustsp.io.files.opening import File
from robustsp.io.files.safexml import refuse_entities
from robustsp.io.options import Options
from robustsp.io.tables.cells import UNSAVED, as_text
from robustsp.io.tables.column_names import USUAL, plain
from robustsp.io.tables.header_detection import EmptyError, Row, Rows, split_header
from robustsp.io.tables.numbers import AMBIGUOUS

_ROWS_IN_A_SHEET = 2**20


def xlsx_rows(file: File, options: Options, roles: tuple[str, ...], *, side_file: bool) -> Rows:
    """The rows of the chosen sheet, or else of the first that has a column for one of the roles."""
    openpyxl = require("openpyxl", "xlsx")
    with _faults(file.name), warnings.catch_warnings():
        has_formulas = _check_archive(file)
        # openpyxl warns of styles and extensions, which do not matter here.
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(file.bytes(), read_only=True, data_only=True, keep_links=False)
        if has_formulas:
            written = openpyxl.load_workbook(file.bytes(), read_only=True, keep_links=False)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    wanted = set().union(*(USUAL[role] for role in roles))
    advice = "to read another, save it as a file of its own"
    if not side_file or "observed" in roles:
        advice = f"choose with {named('observed_sheet') if side_file else named('sheet')}"
    title = _choose(file.name, sheets, options.sheet, wanted, advice)
    source = f"{file.name}, sheet {title!r}"
    rows = _rows(source, sheets[title], written[title] if has_formulas else None)
    return split_header(source, rows, options, side_file=side_file)


def _check_archive(file: File) -> bool:
    """Refuse a harmful archive, and tell whether it may hold formulas."""
    has_formulas = False
    with zipfile.ZipFile(file.bytes()) as archive:
        members = archive.infolist()
        check_unpacked(file.name, sum(member.file_size for member in members), file.bytes().seek(0, 2))
        for member in members:
            with archive.open(member) as part:
                if part.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"<", b"") and part.tell():
                    part.seek(0)
                    refuse_entities(file.name, part)
                    part.seek(0)
                    has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >]", part.read()))
    return has_formulas


def _choose(source: str, sheets: dict[str, Any], chosen: object, wanted: set[str], advice: str) -> str:
    if chosen is not None:
        for title in sheets:
            if title.casefold() == str(chosen).casefold():
                return title
        raise InputError(f"{source}: no sheet {chosen!r} (its sheets are: {', '.join(map(repr, sheets))})")
    starts = {
        title: {plain(cell) for _, cells in islice(_rows(source, sheet), 20) for cell in cells}
        for title, sheet in sheets.items()
        if sheet.sheet_state == "visible"
    }
    titles = [title for title in starts if starts[title] & wanted] or list(filter(starts.get, starts))
    if not titles:
        raise EmptyError(f"{source}: the workbook is empty")
    if len(titles) > 1:
        warn(f"{source}: read the sheet {titles[0]!r}, not {titles[1]!r}; {advice}")
    return titles[0]


def _rows(source: str, sheet: Any, formulas: Any = None) -> Iterator[Row]:
    """`formulas` is the same sheet with formulas in place of their saved values."""
    count = 0
    with _faults(source):
        # The size that a sheet states is often wrong.
        sheet.reset_dimensions()
        if formulas:
            formulas.reset_dimensions()
        twins = formulas.iter_rows() if formulas else repeat(())
        for number, (row, twin) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
            if number > _ROWS_IN_A_SHEET:
                raise InputError(f"{source}: more than the limit of {_ROWS_IN_A_SHEET:,} rows in a sheet")
            check_limit(source, count := count + len(row), "cells")
            cells = [_text(cell.value) for cell in row]
            for column, (saved, cell) in enumerate(zip(row, twin, strict=False)):
                # A formula that gave an empty text has a saved value, of the type str.
                if cell.data_type == "f" and saved.value is None and saved.data_type == "n":
                    cells[column] = UNSAVED
            if any(cells):
                yield number, cells


def _text(value: object) -> str:
    text = as_text(value).strip()
    # A number cell holding 1.234 is not in doubt, and a fourth decimal says so.
    return f"{text}0" if isinstance(value, float) and AMBIGUOUS.match(text) else text


@contextmanager
def _faults(source: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file causes.
        raise InputError(f"{source}: not a readable xlsx workbook ({error})") from error
