"""Tables whose columns have types: Parquet, Arrow, pandas, Polars, and a dict of columns."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from robustsp._support.extras import require
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit
from robustsp.io.files.opening import File
from robustsp.io.tables.cells import Column, Table
from robustsp.io.tables.column_names import Header


def library_of(source: object) -> set[str]:
    """The libraries that an object's classes come from, found without importing any."""
    return {kind.__module__.partition(".")[0] for kind in type(source).__mro__}


def parquet_table(file: File) -> Table:
    parquet = require("pyarrow.parquet", "parquet")
    with _parquet_faults(file.name):
        reader = parquet.ParquetFile(file.bytes())
        facts = reader.metadata
        groups = [facts.row_group(index) for index in range(facts.num_row_groups)]
        rows = max(facts.num_rows, sum(group.num_rows for group in groups))
        check_limit(file.name, rows, "rows")
        check_limit(file.name, rows * facts.num_columns, "cells")
        check_limit(file.name, sum(group.total_byte_size for group in groups), "bytes")
        table = reader.read(use_threads=False)
        table.validate(full=True)
        return _arrow_table(file.name, table)


@contextmanager
def _parquet_faults(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, OverflowError, require("pyarrow", "parquet").ArrowException) as error:
        raise InputError(f"{source}: not a readable Parquet table ({error})") from error


def frame_table(frame: Any) -> Table:
    libraries = library_of(frame)
    if "polars" in libraries and hasattr(frame, "collect"):
        frame = frame.collect()
    if "pandas" in libraries and hasattr(frame, "columns"):
        return _pandas_table(frame)
    if "polars" in libraries and hasattr(frame, "columns"):
        return _table("the frame", frame.columns, frame.height, lambda at: _polars(frame.to_series(at)))
    if "pyarrow" in libraries and hasattr(frame, "column_names"):
        return _arrow_table("the table", frame)
    if isinstance(frame, Mapping) and all(_is_column(values) for values in frame.values()):
        columns = [
            _numpy(values) if isinstance(values, np.ndarray) else list(values) for values in frame.values()
        ]
        if len(sizes := set(map(len, columns))) != 1:
            raise InputError("the dict must hold columns of one length")
        return _table("the dict", list(frame), sizes.pop(), columns.__getitem__)
    raise InputError(
        f"cannot read a {type(frame).__name__}: give a file, a data frame, a dict of columns, "
        "a NetworkX graph or a SciPy sparse matrix"
    )


def _is_column(values: object) -> bool:
    return hasattr(values, "__len__") and not isinstance(values, str | bytes | Mapping)


def _table(source: str, names: list[Any], size: int, cells: Callable[[int], Column]) -> Table:
    header = Header(source, [str(name).strip() for name in names])
    return Table(header, size, cache(cells), lambda row: f"row {row} (from 0)", typed=True)


def _pandas_table(frame: Any) -> Table:
    # OSMnx, for one, keeps the ends of an arc in the index.
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    columns = [series for _, series in frame.items()] + list(map(frame.index.get_level_values, levels))

    def cells(column: int) -> Column:
        series = columns[column]
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iuf":
            return np.asarray(series)
        return [None if gap else value for value, gap in zip(series.tolist(), series.isna(), strict=True)]

    return _table("the frame", [*frame.columns, *levels], len(frame), cells)


def _polars(series: Any) -> Column:
    is_plain = (series.dtype.is_integer() or series.dtype.is_float()) and not series.null_count()
    return _numpy(series.to_numpy()) if is_plain else list(series.to_list())


def _arrow_table(source: str, table: Any) -> Table:
    types = require("pyarrow", "parquet").types

    def cells(column: int) -> Column:
        values = table.column(column)
        with _parquet_faults(source):
            if (types.is_integer(values.type) or types.is_floating(values.type)) and not values.null_count:
                return np.asarray(values)
            return list(values.to_pylist())

    return _table(source, table.column_names, table.num_rows, cells)


def _numpy(values: Any) -> Column:
    is_plain = values.ndim == 1 and values.dtype.kind in "iuf" and not np.ma.is_masked(values)
    return np.asarray(values) if is_plain else list(values.tolist())
