"""The background of the web map."""

import re
from typing import Any

from robustsp._support.imports import require
from robustsp._support.messages import named
from robustsp.errors import InputError

# A page that is opened from a file sends no Referer, which OpenStreetMap's own tile server demands, and
# CARTO's needs a key. OpenFreeMap asks for neither, and allows any use.
DEFAULT_TILES = "OpenFreeMap"
_OPEN_FREE_MAP = {
    "style": "https://tiles.openfreemap.org/styles/positron",
    "attribution": '<a href="https://openfreemap.org">OpenFreeMap</a> '
    '&copy; <a href="https://www.openmaptiles.org/">OpenMapTiles</a>, '
    'data &copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors',
}
# They draw vector tiles in Leaflet, and are loaded in this order.
_MAPLIBRE = {
    "css": "https://cdn.jsdelivr.net/npm/maplibre-gl@5.24.0/dist/maplibre-gl.css",
    "scripts": [
        "https://cdn.jsdelivr.net/npm/maplibre-gl@5.24.0/dist/maplibre-gl.js",
        "https://cdn.jsdelivr.net/npm/@maplibre/maplibre-gl-leaflet@0.1.3/leaflet-maplibre-gl.js",
    ],
}


def background(tiles: object) -> dict[str, Any] | None:
    """For the page: the `url` of raster tiles and their `options`, or the `style` of vector tiles."""
    name = named("tiles")
    if tiles is None:
        return None
    if not isinstance(tiles, str):
        raise InputError(f"{name} must be a name or an address, not {tiles!r}")
    if tiles.casefold() == "none":
        return None
    if tiles.casefold() == DEFAULT_TILES.casefold():
        return _OPEN_FREE_MAP | _MAPLIBRE
    if tiles.startswith(("http://", "https://")):
        if "{" not in tiles:
            return {"style": tiles} | _MAPLIBRE
        # Leaflet fills in a subdomain for s and a mark of sharp screens for r, and knows nothing else.
        if set(re.findall("{([^}]*)", tiles)) - {"s", "r"} in ({"z", "x", "y"}, {"z", "x", "-y"}):
            return {"url": tiles, "options": {"maxNativeZoom": 19}}
        raise InputError(f"{name} must have {{z}}, {{x}} and {{y}}, and any key filled in, unlike {tiles}")
    return _provider(tiles, name)


def _provider(tiles: str, name: str) -> dict[str, Any]:
    providers = require("xyzservices", "map").providers
    try:
        provider = providers.query_name(
            "OpenStreetMap.Mapnik" if tiles.casefold() == "openstreetmap" else tiles
        )
    except ValueError:
        raise InputError(
            f"{name} takes {DEFAULT_TILES}, none, a name that xyzservices knows such as OpenTopoMap, "
            f"or an address such as https://example.org/{{z}}/{{x}}/{{y}}.png, not {tiles!r}"
        ) from None
    if provider.requires_token():
        raise InputError(f"{provider.name} needs a key; give {name} its address with yours: {provider.url}")
    options = {"attribution": provider.html_attribution, "maxNativeZoom": provider.get("max_zoom", 18)}
    return {"url": provider.build_url(), "options": options}
