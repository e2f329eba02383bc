"""From files to graphs."""

import csv
import gzip
import os

from robustsp.errors import ArcError, InputError
from robustsp.graph import IntervalGraph

_COLUMNS = ("tail", "head", "lower", "upper")


def read_graph(source: str | os.PathLike[str]) -> IntervalGraph:
    """Read a CSV file, plain or gzipped, with the columns tail, head, lower and upper."""
    path = os.fspath(source)
    try:
        with (gzip.open if path.endswith(".gz") else open)(
            path, "rt", encoding="utf-8-sig", newline=""
        ) as file:
            reader = csv.DictReader(file, restval="")
            if missing := [name for name in _COLUMNS if name not in (reader.fieldnames or ())]:
                raise InputError(f"{path}: the header has no column {missing[0]!r}")
            rows = [(reader.line_num, *(row[name] for name in _COLUMNS)) for row in reader]
    except (OSError, UnicodeError, EOFError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from error
    lines, tail, head, lower, upper = zip(*rows, strict=True) if rows else [()] * 5
    if all(label.isdecimal() and str(int(label)) == label for label in {*tail, *head}):
        tail, head = tuple(map(int, tail)), tuple(map(int, head))
    try:
        return IntervalGraph(tail, head, lower, upper)
    except ArcError as error:
        raise InputError(f"{path}, line {lines[error.arc]}: {error.cause}") from None
