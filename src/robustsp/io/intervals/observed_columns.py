"""Which columns of a table are observations, and whether they are times or speeds."""

import re

from robustsp._support.messages import named, warn
from robustsp.io.doubts import warn_of_clock, warn_of_costs, warn_of_speeds
from robustsp.io.options import Options
from robustsp.io.tables.column_names import USUAL, Header, plain
from robustsp.io.tables.units import PACES, is_speed, unit_in

_DESCRIPTIONS = {"", "name", "key", "lanes", "capacity", "geometry", "count", "n"}.union(
    *(USUAL[role] for role in ("id", "tail", "head", "length", "scenario_key", "mean", "std", "variance"))
)
# What GIS programs, pandas and R add to an export, and what counts or describes the observations.
_BOOKKEEPING = re.compile(
    r"(?:object|osm|[fog])id\d?|ogcfid|index|unnamed\d+|year|(?:shape)?(?:leng|length|area)(?:miles|feet|met[er]+s)?"
    r"|(?:n|num)(?:obs|samples)|samples|sample(?:size|count)|speedlimit"
)
_OCCASION = re.compile(
    r"\d|\b(?:mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[ap]m\b)"
    r"|peak|morning|noon|evening|night|week|time"
)


def observed_columns(header: Header, keys: list[int], options: Options, *, is_long: bool) -> list[int]:
    if options.given.observed:
        columns = header.select("observed", options.observed)
        if not columns or set(columns) & set(keys):
            raise header.error(f"{named('observed')} must name columns other than those that name the arc")
        return columns
    names = {column: name for column, name in enumerate(header.names) if column not in keys}
    columns = [column for column, name in names.items() if plain(name) not in _DESCRIPTIONS]
    columns = [column for column in columns if not _is_bookkeeping(names[column])] or columns
    if is_long and len(columns) > 1:
        usual = header.matching(USUAL["speed" if options.given.speed_unit else "observed"])
        columns = usual if len(usual) == 1 else []
    if not columns:
        raise header.error(f"name the columns of observations with {named('observed')}")
    _check_guess(header, columns, options)
    return columns


def _is_bookkeeping(name: str) -> bool:
    return name == "...1" or bool(_BOOKKEEPING.fullmatch(plain(name)))


def _check_guess(header: Header, columns: list[int], options: Options) -> None:
    names = [header.names[column] for column in columns]
    if not (options.given.speed_unit or _named_speed_unit(names)) and any(map(is_speed, names)):
        raise header.error(
            f"its observations look like speeds; give their {named('speed_unit')}, "
            f"or name the times with {named('observed')}"
        )
    if len(columns) == 1:
        warn_of_clock(header, columns[0], named("observed"))
    elif odd := [name for name in names if not _OCCASION.search(name.casefold().replace("_", " "))]:
        warn(
            f"{header.source}: {len(names):,} columns are read as observations, {odd[0]!r} among them; "
            f"choose them with {named('observed')}"
        )


def speed_unit_of(header: Header, columns: list[int], options: Options) -> str | None:
    """The unit of the observations in these columns, or None if they are costs."""
    unit = options.speed_unit or _named_speed_unit([header.names[each] for each in columns])
    if unit:
        warn_of_speeds(header, columns, unit)
    else:
        warn_of_costs(header, columns)
    return unit


def _named_speed_unit(names: list[str]) -> str | None:
    units = {unit_in(name, PACES) for name in names}
    return units.pop() if len(units) == 1 else None
