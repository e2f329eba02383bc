"""Costs with their unit. Where two known units meet they are converted, and odd names draw a warning."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp._support.text import SECONDS
from robustsp.errors import InputError
from robustsp.io.links.links import Links
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import Header, plain
from robustsp.io.tables.columns import distinct_texts, holds_durations
from robustsp.io.tables.units import PACES, bracket_of, is_speed, is_unit, unit_in

# As in `time_min`, which may be a minimum. It counts only against another unit.
LIKELY_MINUTES = "min?"
_IN_SECONDS = SECONDS | {"ms": 0.001, LIKELY_MINUTES: 60.0}
_TIME_UNITS = ("s", "min", "h", "ms")

# Not `peak_hours` or `after_15_minutes`.
_ENDS_IN_UNIT = re.compile(
    r"(?:.*[a-z] )?(?<!per )(?:secs?|(?:milli)?seconds|mins|minutes)|hours"
    r"|.*(?:time|duration|cost|lower|upper|\b(?:tt|in|min|max|mean|std|sd|dev|delay)) (?:m?s|h|hrs?|hours)"
)
_ENDS_IN_MIN = re.compile(
    r".*(?:time|duration|cost|lower|upper|\b(?:tt|in|min|max|mean|std|sd|dev|delay)) min"
)
_TRAVEL_TIME = re.compile(r".*(?:traveltime|journeytime|duration).*|tt(?:s|sec|min)?")


class Costs(NamedTuple):
    values: Floats
    unit: str | None
    # What they are, for messages.
    subject: str


def costs_in(table: Table, column: int, needed: NDArray[np.bool_] | bool = True) -> Costs:
    """A column of the network's own table."""
    return with_unit(table, column, table.amounts(column, needed, durations=True))


def with_unit(table: Table, column: int, values: Floats, name: str | None = None) -> Costs:
    """The unit is that of durations, or else is in the column's `name`, or else in a column of units."""
    header, subject = table.header, table.header.describe(column)
    name = header.names[column] if name is None else name
    if holds_durations(table, column) or (name == "travel_time" and header.named("osmid") is not None):
        return Costs(values, "s", subject)  # The latter is OSMnx's own.
    unit = _unit_in_name(name, header)
    if unit in (None, LIKELY_MINUTES) and (stated := row_units(table, name, _IN_SECONDS)):
        return Costs(values * stated[1], stated[0], subject)
    return Costs(values, unit, subject)


def unit_column(header: Header, name: str = "") -> int | None:
    """The column that may give the unit of each row's costs. `cost_unit` speaks only of the bounds."""
    names = ["unit", "units", "timeunit", "speedunit", *(["costunit"] if name in ("lower", "upper") else [])]
    return next(iter(header.matching(names)), None)


def row_units(table: Table, name: str, sizes: dict[str, float]) -> tuple[str, Floats] | None:
    """If a column gives the rows some of these units: the least of those, and each row's size in that."""
    if (column := unit_column(table.header, name)) is None:
        return None
    texts, codes = distinct_texts(table, [column])
    units = [unit_in(text, sizes.keys() - {LIKELY_MINUTES}) for (text,) in texts]
    known, filled = set(filter(None, units)), [text for (text,) in texts if text]
    if not known or 2 * sum(map(is_unit, filled)) <= len(filled):
        return None
    least = min(known, key=sizes.__getitem__)
    for code, (unit, (text,)) in enumerate(zip(units, texts, strict=True)):
        if unit is None and (text or len(known) > 1):
            cause = f"{table.header.describe(column)} is {text!r}, but {least!r} in other rows"
            raise table.error(int((codes == code).argmax()), f"{cause}, and that cannot be converted")
    table.header.account.use("units", column)
    return least, np.array([sizes[unit or least] / sizes[least] for unit in units])[codes]


def _unit_in_name(name: str, header: Header) -> str | None:
    words = " ".join(re.findall(r"[^\W_]+|/", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
    if "%" in (bracket := bracket_of(name)):
        return "%"
    if unit := unit_in(bracket, _TIME_UNITS):
        return None if re.search(r"(?:\bper|\d) \w+$", words) else unit
    if _ENDS_IN_MIN.fullmatch(words):
        return LIKELY_MINUTES if header.named(plain(name).removesuffix("min") + "max") is None else None
    return unit_in(words, _TIME_UNITS) if _ENDS_IN_UNIT.fullmatch(words) else None


def in_one_unit(
    costs: Sequence[Costs], header: Header, wanted: str | None = None
) -> tuple[list[Floats], str | None]:
    """The values, and their unit if any is known: that which is `wanted`, or seconds where two meet."""
    subjects = {each.unit: each.subject for each in reversed(costs)}
    known = subjects.keys() - {None} | ({wanted} - {None})
    if "%" in known and len(subjects.keys() | known) > 1:
        raise InputError(f"{header.source}: {subjects['%']} is a percentage, and the other costs are not")
    if len({_IN_SECONDS.get(str(unit)) for unit in known}) < 2:
        return [each.values for each in costs], wanted or min(map(str, known), key=len, default=None)
    target = wanted or "s"
    if None in subjects:
        raise InputError(
            f"{header.source}: {subjects[None]} has no unit, and the other costs are in "
            f"{' and '.join(sorted(str(unit).rstrip('?') for unit in known))}; end its name like (s)"
        )
    for unit in sorted(map(str, subjects.keys() - {target})):
        how = f"{subjects[unit]} converted from {unit.rstrip('?')} to {target}"
        header.account.settle("units", how)
        if unit == LIKELY_MINUTES:
            warn(f"{header.source}: {how}, as its name seems to end in minutes, and not in a minimum")
        else:
            logging.getLogger("robustsp").info("%s: %s", header.source, how)
    size = _IN_SECONDS[target]
    return [each.values * _IN_SECONDS[str(each.unit)] / size for each in costs], target


def check_one_unit(header: Header, columns: Sequence[int]) -> None:
    """For columns whose cells are mixed, as those of a link's two directions are."""
    names = [header.names[column] for column in columns]
    if len({_unit_in_name(name, header) or unit_in(name, PACES) for name in names} - {None}) > 1:
        raise header.error(
            f"{' and '.join(map(header.describe, columns))} have different units; give them one"
        )


def cost_unit(links: Links, options: Options) -> str | None:
    given, own = options.cost_unit, links.cost_unit if links.cost_unit in _TIME_UNITS else None
    if given and own not in (None, given):
        raise InputError(
            f"{links.table.header.source}: its costs are in {own}, "
            f"and {named('cost_unit', given)} does not convert them; leave it out"
        )
    return given or (own if own in SECONDS else None)


def warn_of_costs(header: Header, columns: Sequence[int]) -> None:
    """Warn of the names of columns that are about to be taken as costs."""
    if speeds := [column for column in columns if is_speed(header.names[column])]:
        warn(
            f"{header.source}: {header.describe(speeds[0])} looks like a speed, but is read as a cost; "
            f"for speeds use {named('observed')} with {named('speed_unit')}, or {named('speed')}",
        )


def warn_of_clock(header: Header, found: int, option: str) -> None:
    """A column that was found by the bare name `time` may hold the time of day."""
    others = [column for column, name in enumerate(header.names) if _TRAVEL_TIME.fullmatch(plain(name))]
    if others and header.names[found].casefold() == "time":
        chosen, other = header.describe(found), header.describe(others[0])
        warn(f"{header.source}: the costs are {chosen}, not {other}; choose with {option}")


def warn_of_speeds(header: Header, columns: Sequence[int], unit: str) -> None:
    """Warn of the names of columns that are about to be taken as speeds in this unit."""
    for column in columns:
        name = header.names[column]
        if unit_in(name, PACES) not in (None, unit) or _TRAVEL_TIME.fullmatch(plain(name)):
            warn(f"{header.source}: {header.describe(column)} is read as a speed in {unit}, despite its name")
            return
