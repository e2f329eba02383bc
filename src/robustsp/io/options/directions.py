"""Which ways a link may be driven, and which turns may be made."""

from dataclasses import dataclass
from typing import Annotated, Any

from robustsp.io.options.group import Group, Help, Name


@dataclass(kw_only=True, repr=False)
class Directions(Group):
    title = "directions and turns"

    undirected: Annotated[bool, Help("add the reverse of each arc")] = False
    oneway: Annotated[Name | None, Help("each link's directions: yes/no/-1, F/T/B or FT/TF", "COL")] = None
    turns: Annotated[
        Any,
        Help(
            "forbidden turns: a table with the nodes from, via and to, or two link ids",
            "FILE",
            when_false="ignore the source's own turn rules",
        ),
    ] = None
    u_turns: Annotated[bool, Help("with turn rules, allow U-turns away from dead ends too")] = False
