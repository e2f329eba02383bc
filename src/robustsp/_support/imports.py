"""Imports that wait until they are needed: a package's public names, and the optional libraries."""

import importlib
import sys
from importlib import import_module
from types import ModuleType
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


def export_on_demand(package: str, exports: dict[str, list[str]]) -> None:
    """Let the package give each name in `exports` from the module under which it is listed."""
    homes = {name: module for module, names in exports.items() for name in names}

    class Package(ModuleType):
        def __getattr__(self, name: str) -> object:
            if name in homes:
                value = getattr(import_module(homes[name]), name)
                setattr(self, name, value)
                return value
            # A submodule such as `robustsp.errors` is there after `import robustsp` alone.
            if name.isidentifier() and not name.startswith("__"):
                try:
                    return import_module(f"{package}.{name}")
                except ModuleNotFoundError as error:
                    if error.name != f"{package}.{name}":
                        raise
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=self)

        def __setattr__(self, name: str, value: object) -> None:
            # Python binds each submodule to its package: the module `solve` would hide the function.
            if not (name in homes and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return sorted({*super().__dir__(), *homes})

    sys.modules[package].__class__ = Package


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
