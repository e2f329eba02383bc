"""An array of scenarios that knows their days and times. Stored pickles name this module."""

from collections.abc import Sequence
from datetime import date, time
from typing import Any, Self

import numpy as np


class DatedScenarios(np.ndarray[Any, np.dtype[np.float64]]):
    """`days` and `times` have an entry for each row, which is None where the source has none.

    They follow a choice of rows, a copy and arithmetic. After anything else, which might
    have moved the rows, both are None.
    """

    days: tuple[date | str | None, ...] | None = None
    times: tuple[time | None, ...] | None = None

    def __new__(cls, costs: Any, days: Sequence[Any] | None, times: Sequence[Any] | None) -> Self:
        scenarios = np.asarray(costs).view(cls)
        if days is not None and times is not None:
            scenarios.days, scenarios.times = tuple(days), tuple(times)
        return scenarios

    def __getitem__(self, index: Any) -> Any:
        part = np.asarray(self)[index]
        rows, *columns = index if isinstance(index, tuple) and index else (index,)
        if self.days is None or self.times is None or np.ndim(part) != 2 or rows is None:
            return part
        if not isinstance(rows, slice) and (np.ndim(rows) != 1 or not all(type(c) is slice for c in columns)):
            return part
        chosen = np.arange(len(self))[rows].tolist()
        return DatedScenarios(part, [self.days[row] for row in chosen], [self.times[row] for row in chosen])

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        def bare(value: Any) -> Any:
            return np.asarray(value) if isinstance(value, DatedScenarios) else value

        options = {name: tuple(map(bare, it)) if name == "out" else bare(it) for name, it in options.items()}
        result = getattr(ufunc, method)(*map(bare, inputs), **options)
        is_alike = type(result) is np.ndarray and result.shape == self.shape and result.dtype.kind == "f"
        is_by_cell = method == "__call__" and ufunc.signature is None
        return DatedScenarios(result, self.days, self.times) if is_alike and is_by_cell else result

    def copy(self, order: Any = "C") -> Any:
        return DatedScenarios(np.asarray(self).copy(order), self.days, self.times)

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def __reduce__(self) -> Any:
        return DatedScenarios, (np.asarray(self), self.days, self.times)

    def __repr__(self) -> str:
        return repr(np.asarray(self))
