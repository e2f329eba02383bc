"""The options of one reading, which keep track of whether each had an effect."""

import warnings
from collections.abc import Collection, Mapping
from typing import Any

from robustsp._support.checks import checked_number
from robustsp.errors import InputError


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


class Options:
    """Looking an option up marks it as used. None stands for one that was not given.

    Those that are `shared` with another reading need not have an effect on this one.
    """

    def __init__(self, values: Mapping[str, Any] | None = None, shared: Collection[str] = ()) -> None:
        self._values = {name: value for name, value in (values or {}).items() if value is not None}
        self._used: set[str] = set()
        # One reading may open several files, of which only some are text.
        self._shared = {*shared, "encoding", "decimal"}

    def __getitem__(self, name: str) -> Any:
        self._used.add(name)
        return self._values.get(name)

    def given(self, *names: str) -> list[str]:
        return [name for name in names if name in self._values]

    def was_used(self, name: str) -> bool:
        return name in self._used

    def words(self) -> list[str]:
        """Every word that might name a column, to recognise a header by."""
        names = "tail head lower upper weight nominal deviation mean std variance length speed id"
        names += " oneway observed join node_columns scenario_key"
        values = [item for name in names.split() for item in as_list(self._values.get(name))]
        return [word for value in values if isinstance(value, str) for word in (value, *value.split(","))]

    def for_side_file(self) -> "Options":
        """The same options, without those that describe the layout of the network's own file."""
        side = Options(self._values | dict.fromkeys(("delimiter", "header", "sheet")))
        side._used = self._used
        return side

    def number(self, name: str) -> float | None:
        value = self[name]
        return None if value is None else checked_number(value, flag(name))

    def switch(self, name: str) -> Any:
        """The value as it was given: as in pandas, `header=0` is not `header=False`."""
        value = self[name]
        if isinstance(value, str):
            warnings.warn(f"{name} should be True or False; {value!r} counts as {bool(value)}", stacklevel=2)
        return value

    def choice(self, name: str, choices: Collection[str]) -> str | None:
        value = self[name]
        if value is not None and (not isinstance(value, str) or value not in choices):
            raise InputError(f"{flag(name)} must be one of {', '.join(map(repr, choices))}, not {value!r}")
        return value

    def check_all_used(self, place: str) -> None:
        unused = [name for name in self._values if name not in self._used | self._shared]
        if unused:
            raise InputError(f"{place}: {flag(unused[0])} has no effect on this source with these options")


def as_list(value: Any) -> list[Any]:
    """One value or several, as a list."""
    if value is None:
        return []
    if getattr(value, "ndim", None) == 1:
        return list(value)
    return list(value) if isinstance(value, list | tuple | range) else [value]
