"""The array types that the kernels take, and the distinct values of an array."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
_Number = TypeVar("_Number", bound=np.number[Any])


def sorted_unique(values: NDArray[_Number]) -> NDArray[_Number]:
    """As `np.unique`, but without importing `np.ma`, which would slow every start."""
    values = np.sort(values)
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return values[is_first]
