"""Between Arrow's arrays and NumPy's. Arrow's own ways import pandas, which is slow to load."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.imports import require

# Arrow's errors derive from these. Where it declines, the careful way finds and describes the fault.
ARROW_DECLINES = (ValueError, TypeError, OverflowError, NotImplementedError)


def pyarrow(part: str = "") -> Any:
    name = f"pyarrow.{part}" if part else "pyarrow"
    return sys.modules.get(name) or require(name, "parquet")


def take(array: Any, rows: NDArray[Any]) -> Any:
    indices = pyarrow().py_buffer(np.ascontiguousarray(rows, np.int64))
    return array.take(pyarrow().Array.from_buffers(pyarrow().int64(), len(rows), [None, indices]))


def view(array: Any, dtype: Any) -> NDArray[Any]:
    """The values of an array of this fixed width. Those at its gaps mean nothing."""
    if not len(array):
        return np.empty(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * np.dtype(dtype).itemsize)


def floats(array: Any) -> NDArray[np.float64]:
    values = view(array.cast("float64", safe=False), np.float64).copy()
    if array.null_count:
        values[view(array.is_null().cast("int8"), np.int8) == 1] = np.nan
    return values
