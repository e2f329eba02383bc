"""The tables that lie beside a link table."""

import os
from dataclasses import dataclass

from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import plain
from robustsp.io.tables.numbers import without_decimals
from robustsp.io.tables.reading import side_table


def beside(path: str, stem: str) -> str | None:
    """The table of that name in a folder."""
    names = (os.path.join(path, stem + suffix) for suffix in (".csv", ".csv.gz", ".parquet"))
    return next(filter(os.path.isfile, names), None)


@dataclass(frozen=True)
class Folder:
    path: str | None  # None if the links came from elsewhere
    options: Options

    def find(self, stem: str) -> str | None:
        return None if self.path is None else beside(self.path, stem)

    def table(self, stem: str, *needed: str) -> Table | None:
        if (path := self.find(stem)) is None:
            return None
        self.options.expect_columns(needed)
        table = side_table(path, self.options, ())
        for name in needed:
            if table.header.named(plain(name)) is None:
                raise table.header.error(f"GMNS requires a column {name!r} here")
        return table


def values(table: Table, name: str) -> list[str]:
    """A column's text, in which NaN is a gap, as the specification says. All gaps if there is no column."""
    if (column := table.header.named(plain(name))) is None:
        return [""] * table.size
    return ["" if text.casefold() == "nan" else without_decimals(text) for text in table.texts(column)]
