"""CSV and its relatives, row by row."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import IO

from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.io.files.limits import LIMITS
from robustsp.io.files.opening import File
from robustsp.io.options import Options
from robustsp.io.tables.header_detection import SAMPLE_ROWS, Row, Rows, count_known, known_names, split_header

# Of two that fit equally well the earlier wins: a comma may be a decimal mark, and a space part of a name.
_DELIMITERS = "\t;|, "
_SPELLED = {"tab": "\t", "\\t": "\t", "space": " "}
_EXCEL_HINT = re.compile(r'"?sep=([^\w"\r\n])"?[\s,;]*', re.IGNORECASE)


def delimited_rows(file: File, options: Options, *, side_file: bool) -> Rows:
    # The default is too small for the shape of a long road.
    csv.field_size_limit(max(csv.field_size_limit(), LIMITS["characters in one line"]))
    delimiter = _delimiter(file, options)
    rows = split_header(
        file.name, split_lines(file.name, file.lines(), delimiter), options, side_file=side_file
    )
    rows.delimiter = delimiter
    return rows


def _delimiter(file: File, options: Options) -> str:
    if (stated := options.delimiter) is not None:
        delimiter = _SPELLED.get(str(stated), str(stated))
        if len(delimiter) != 1 or delimiter.isalnum() or delimiter in '"\r\n\0.+-':
            raise InputError(
                f"{named('delimiter')} must be one sign such as ';', or tab or space, not {stated!r}"
            )
        return delimiter
    sample = list(islice(filter(str.strip, file.lines()), SAMPLE_ROWS))
    if sample and (hint := _EXCEL_HINT.fullmatch(sample[0])):
        return hint[1]
    known = known_names(options)
    text = "".join(sample)
    present = [sign for sign in _DELIMITERS if sign in text or sign == "," or (sign == " " and "\t" in text)]
    if len(present) == 1:
        return present[0]
    return max(present, key=lambda delimiter: _fit(sample, delimiter, known))


def _fit(sample: list[str], delimiter: str, known: set[str]) -> tuple[bool, bool, bool, int]:
    """How well a delimiter splits: most rows, into known names, and into equally many cells."""
    rows: list[list[str]] = []
    with suppress(InputError):
        rows.extend(cells for _, cells in split_lines("", sample, delimiter))
    split = [row for row in rows if len(row) > 1]
    if not split:
        return False, False, False, delimiter == ","
    body = rows[len(rows) // 2 :]
    splits_body = 2 * sum(len(row) > 1 for row in body) >= len(body)
    alike = Counter(map(len, split)).most_common(1)[0][1]
    is_named = any(count_known(row, known) > 1 for row in split[:20])
    if delimiter == " " and any(sign in cell for row in split for cell in row for sign in ",;|"):
        is_named = any(len(row) == count_known(row, known) and "," not in "".join(row) for row in split[:20])
    return splits_body, is_named, delimiter != " ", alike


def checked_lines(source: str, texts: Iterable[IO[str]], first: int) -> Iterator[str]:
    """Like `File.lines`, for the part of a file that begins at this line."""
    longest = LIMITS["characters in one line"]
    lines = chain.from_iterable(iter(partial(text.readline, longest + 1), "") for text in texts)
    for number, line in enumerate(lines, first):
        if len(line) > longest or "\0" in line:
            raise InputError(f"{source}, line {number}: the file is damaged or not text")
        yield line.strip("\ufeff\x1a")


def split_lines(source: str, lines: Iterable[str], delimiter: str, number: int = 1) -> Iterator[Row]:
    record: list[str] = []

    def feed() -> Iterator[str]:
        for line in lines:
            record.append(line)
            yield line.replace("\t", " ") if delimiter == " " else line
        record.append("")

    try:
        for cells in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
            if len(record) > 1:
                # A stray quote would swallow the rows that follow it.
                list(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            cells = [cell.strip() for cell in cells]
            if delimiter == " " and cells[:1] == ["#"]:
                # The sign that NumPy puts before a header is no column.
                cells[:2] = [" ".join(cells[:2])]
            if any(cells):
                yield number, cells
            number += len(record)
            record.clear()
    except csv.Error as error:
        raise InputError(f"{source}, line {number}: a quote is not closed properly ({error})") from None
