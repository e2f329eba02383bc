"""Observed times or speeds: how they are read, and how they become intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal

from robustsp.io.options.group import Group, Help, Name, Names


@dataclass(kw_only=True, repr=False)
class Observations(Group):
    title = "intervals from observations"

    observations: Annotated[
        Any, Help("a table or JSON file of them, a folder, or a quoted pattern", "FILE", action="append")
    ] = None
    id: Annotated[Name | None, Help("the network's column of arc ids", "COL")] = None
    percentiles: Annotated[
        Sequence[float] | None,
        Help("those that bound the interval (default: 0 and 100)", ("LOW", "HIGH"), type=float, nargs=2),
    ] = None
    unobserved: Annotated[
        Literal["close", "zero", "weight"] | None, Help("what to do with an arc that has no observation")
    ] = None


@dataclass(kw_only=True, repr=False)
class Readings(Group):
    """These are keywords of `read_scenarios` too."""

    title = Observations.title

    observed: Annotated[
        Names | None,
        Help("the observations' columns, e.g. mon,tue or mon..fri or 't_*'", "COLS", action="append"),
    ] = None
    join: Annotated[Names | None, Help("their column of ids, or those of tail and head", "COLS")] = None
    missing: Annotated[
        float | Sequence[float] | None,
        Help("a value that marks a gap, such as 0", "V", type=float, action="append"),
    ] = None
    speed_unit: Annotated[
        Literal["km/h", "mph", "m/s"] | None, Help("the observations, or `speed`, are speeds in this unit")
    ] = None
    during: Annotated[
        str | Sequence[str] | None,
        Help("keep these days, hours or both, e.g. 'Mon-Fri 07:00-09:00'", "WHEN", action="append"),
    ] = None
    between: Annotated[
        Sequence[str | date] | None,
        Help("keep these two dates and those between", ("FIRST", "LAST"), nargs=2),
    ] = None
    where: Annotated[
        str | Sequence[str] | None,
        Help("keep the rows that pass a comparison, e.g. 'count>0'", "TEST", action="append"),
    ] = None
    timestamp: Annotated[
        Names | None, Help("the column that says when, or those of date and time (default: found)", "COLS")
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        Help("the order of day, month and year in a date like 01/08/2014"),
    ] = None
    observed_sheet: Annotated[str | None, Help("the sheet of a workbook of observations", "NAME")] = None
