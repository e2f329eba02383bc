"""What the source is, which of its links count, and where its nodes are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from robustsp.io.formats import FormatName
from robustsp.io.options.group import Group, Help, Name


@dataclass(kw_only=True, repr=False)
class Network(Group):
    title = "network"
    note = "COL is a column or attribute: its name, or its position from 1."

    format: Annotated[FormatName | None, Help("the file's format (default: detected)")] = None
    tail: Annotated[Name | None, Help("where each arc starts", "COL")] = None
    head: Annotated[Name | None, Help("where each arc ends", "COL")] = None
    nodes: Annotated[Any, Help("coordinates: a table, a TNTP node file or a DIMACS .co file", "FILE")] = None
    node_columns: Annotated[
        str | Sequence[Name] | None, Help("that table's columns of id, x (the longitude) and y", "ID,X,Y")
    ] = None
    use: Annotated[
        str | None, Help("GMNS: keep the links that allow this, or all (default: auto)", "USE")
    ] = None
    node_label: Annotated[
        str | None, Help("GraphML and NetworkX: the attribute of nodes to call them by", "NAME")
    ] = None
    street: Annotated[Name | None, Help("the names of the streets, for the itinerary", "COL")] = None
    cost_unit: Annotated[
        Literal["s", "min", "h"] | None, Help("the unit that the costs are in, to show them as times")
    ] = None
