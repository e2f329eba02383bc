"""Which ways a link may be driven."""

from dataclasses import dataclass
from typing import Annotated

from robustsp.io.options.group import Group, Help, Name


@dataclass(kw_only=True, repr=False)
class Directions(Group):
    title = "directions"

    undirected: Annotated[bool, Help("add the reverse of each arc")] = False
    oneway: Annotated[Name | None, Help("add the reverse of the arcs that have no or 0 here", "COL")] = None
