"""Units of length and speed."""

import re

METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
# The seconds that a metre takes at a speed of 1.
PACES = {"km/h": 3.6, "mph": 3600 / METRES["mi"], "m/s": 1.0}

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
