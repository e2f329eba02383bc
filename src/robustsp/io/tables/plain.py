"""The fast ways through plain text: a table of nothing but numbers, or one with a full row on each line.

They only ever accept or decline: every fault is left for the careful reader to find and describe.
"""

from collections.abc import Iterator
from itertools import chain
from typing import IO

import numpy as np

from robustsp.io.compiled._bulk import cell_ends, column_cells
from robustsp.io.files.limits import LIMITS
from robustsp.io.files.opening import File
from robustsp.io.tables.cells import Table
from robustsp.io.tables.header_detection import Rows

NUMERIC_BLOCK_CHARACTERS = 2**18
_DIGITS, _SIGNS = b"0123456789", b".+-eE"
_TO_ZEROS = bytes.maketrans(_DIGITS + b",\t", b"0" * 10 + b"\n\n")

BLOCK_CHARACTERS = 2**22


def _text_from(file: File, line: int) -> IO[str]:
    text = file.text()
    for _ in range(line - 1):
        text.readline()
    return text


def numeric_table(file: File, rows: Rows) -> Table | None:
    """The table, if it is plain. This moves the file's position, so `rows` cannot be read afterwards."""
    delimiter, first_line, width = rows.delimiter, rows.first_line, len(rows.header.names)
    if delimiter not in (",", "\t") or not first_line:
        return None
    text = _text_from(file, first_line)
    body = text.readline()
    # Most tables of text show it in their first row, and need not be read whole to be declined.
    if body.encode("ascii", "replace").translate(None, _DIGITS + _SIGNS + b",\t\r\n"):
        return None
    body += text.read()
    if "\r" in body:
        body = body.replace("\r\n", "\n")
    body = body.rstrip("\n")
    is_integer = _integer_columns(body.encode(), delimiter, width) if body.isascii() else None
    if is_integer is None:
        return None
    try:
        dtype = [(str(column), np.int64 if whole else np.float64) for column, whole in enumerate(is_integer)]
        values = np.concatenate(
            [np.loadtxt(lines, dtype, delimiter=delimiter, comments=None, ndmin=1) for lines in _blocks(body)]
        )
    except ValueError:
        return None
    return Table(
        rows.header,
        len(values),
        cells=lambda column: values[str(column)],
        place=lambda row: f"line {first_line + row}",
        written=lambda column: body.replace("\n", delimiter).split(delimiter)[column::width],
    )


def _blocks(body: str) -> Iterator[list[str]]:
    """Some lines at a time, as NumPy does not hear Ctrl-C while it parses."""
    start = 0
    while (end := body.find("\n", start + NUMERIC_BLOCK_CHARACTERS)) >= 0:
        yield body[start:end].split("\n")
        start = end + 1
    yield body[start:].split("\n")


def _integer_columns(body: bytes, delimiter: str, width: int) -> list[bool] | None:
    """Which columns hold only digits; None unless the body is a full grid with no leading zero."""
    # Older NumPy lets an integer past 64 bits wrap, with a mere warning.
    if b"\n" + b"0" * 19 in b"\n" + body.translate(_TO_ZEROS):
        return None
    skeleton = body.translate(None, _DIGITS) + b"\n"
    grid, row = skeleton.translate(None, _SIGNS), (delimiter * (width - 1) + "\n").encode()
    size = len(grid) // width
    if width < 2 or grid != row * size or size > LIMITS["rows"] or len(grid) > LIMITS["cells"]:
        return None
    codes = np.frombuffer(b"\n" + body, np.uint8)
    starts_cell = (codes[:-2] == ord(delimiter)) | (codes[:-2] == ord("\n"))
    if np.any(starts_cell & (codes[1:-1] == ord("0")) & (codes[2:] - ord("0") < 10)):
        return None
    marks = np.frombuffer(skeleton, np.uint8)
    signs = np.flatnonzero((marks != ord(delimiter)) & (marks != ord("\n")))
    # What comes before a sign in the skeleton is earlier signs, and one mark for each earlier cell.
    columns = (signs - np.arange(len(signs))) % width
    is_integer: list[bool] = (np.bincount(columns, minlength=width) == 0).tolist()
    return is_integer


def grid_table(file: File, rows: Rows, decimal: str | None) -> Table | None:
    """The table, if it is plain. Its cells stay in the file's text until their column is asked for.

    This moves the file's position, so `rows` cannot be read afterwards.
    """
    delimiter, first_line, width = rows.delimiter, rows.first_line, len(rows.header.names)
    if delimiter not in (",", "\t", ";", "|") or not first_line:
        return None
    text, longest = _text_from(file, first_line), LIMITS["characters in one line"]
    blocks, size, has_ended = [], 0, False
    while block := text.read(BLOCK_CHARACTERS) + text.readline(longest + 1):
        if "\r" in block:
            block = block.replace("\r\n", "\n")
        if has_ended or any(sign in block for sign in "\r\0\x1a\ufeff"):
            return None
        # Only the file's end may have blank lines, or lack the end of a line.
        if has_ended := block.endswith("\n\n") or not block.endswith("\n"):
            block = block.rstrip("\n") + "\n"
        lines = block.encode("utf-8", "replace")
        if (ends := cell_ends(lines, ord(delimiter), width)) is None:
            return None
        size += len(ends)
        if np.diff(ends[:, -1], prepend=0).max() >= longest or size > min(
            LIMITS["rows"], LIMITS["cells"] // width
        ):
            return None
        blocks.append((lines, ends))
    return Table(
        rows.header,
        size,
        lambda column: list(chain.from_iterable(column_cells(*block, column) for block in blocks)),
        lambda row: f"line {first_line + row}",
        decimal=decimal,
        usual_decimal="," if delimiter == ";" else ".",
    )
