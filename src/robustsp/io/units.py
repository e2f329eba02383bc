"""Units of length and speed."""

import re

from robustsp.arrays import Floats
from robustsp.io.options import Options
from robustsp.io.table import Table

METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
METRES_PER_SECOND = {"km/h": 1 / 3.6, "mph": 0.44704, "m/s": 1.0}

_SPELLINGS = {
    "m": "m|meters?|metres?",
    "km": "km|kilometers?|kilometres?",
    "mi": "mi|miles?",
    "ft": "ft|foot|feet",
    "km/h": "km/hr?|kmh|kph|kmph",
    "mph": "mph|mi/hr?",
    "m/s": "m/s|mps",
}


def unit_in(name: str, units: dict[str, float]) -> str | None:
    """The unit that ends a name, as in `Length (m)` or `speed_kph`."""
    words = re.findall(r"[a-z/]+", name.casefold())
    return next((unit for unit in units if words and re.fullmatch(_SPELLINGS[unit], words[-1])), None)


def lengths_in_metres(table: Table, options: Options, usual_unit: str | None) -> Floats:
    """Each row's length, with NaN where it has none."""
    column = table.header.require("length", options["length"])
    unit = options.choice("length_unit", METRES) or unit_in(table.header.names[column], METRES) or usual_unit
    if unit is None:
        raise table.header.error(f"give the unit of {table.header.describe(column)} with --length-unit")
    return table.amounts(column, needed=False) * METRES[unit]
