"""Optional libraries, imported only when they are used."""

import importlib
from typing import Any

from robustsp.errors import InputError

# The name robustsp on the package index is another project's, so the advice names the library itself.
_LIBRARIES = {
    "dask": "distributed",
    "geo": "pyogrio shapely pyproj",
    "map": "folium",
    "osm": "osmium",
    "parquet": "pyarrow",
    "plot": "matplotlib",
    "xlsx": "openpyxl",
}


class MissingExtraError(InputError, ImportError):
    """What was asked for needs a library that is not installed."""


def require(module: str, extra: str) -> Any:
    """Import a module that the named extra provides, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        libraries = _LIBRARIES[extra]
        library = top if (top := module.partition(".")[0]) in libraries.split() else libraries
        raise MissingExtraError(
            f"this needs {library} (the '{extra}' extra), which cannot be imported ({error}); "
            f"install it with: python -m pip install {libraries}"
        ) from error
