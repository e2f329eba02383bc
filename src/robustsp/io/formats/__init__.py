"""The registry. Each name is that of a module here with a `FORMAT`; content is recognised in this order."""

from typing import Literal, TypeAlias

FormatName: TypeAlias = Literal[
    "table",
    "gmns",
    "osm",
    "graphml",
    "tntp",
    "dimacs",
    "layer",
]
