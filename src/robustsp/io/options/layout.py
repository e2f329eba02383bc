"""How a file is written."""

from dataclasses import dataclass
from typing import Annotated, Literal

from robustsp.io.options.group import Group, Help


@dataclass(kw_only=True, repr=False)
class Text(Group):
    """These hold for every file of a reading, and need have no effect, as only some of them may be text."""

    title = "file layout"
    note = "Needed only where a message asks."

    encoding: Annotated[str | None, Help("the text's encoding, e.g. cp1250", "NAME")] = None
    decimal: Annotated[Literal[".", ","] | None, Help("the decimal mark, '.' or ','", "MARK")] = None


@dataclass(kw_only=True, repr=False)
class Layout(Group):
    """These describe only the network's own file."""

    title = Text.title

    delimiter: Annotated[str | None, Help("the sign between cells, e.g. ';', tab or space", "SIGN")] = None
    header: Annotated[bool | None, Help("whether the first row names the columns")] = None
    sheet: Annotated[str | None, Help("the sheet of a workbook", "NAME")] = None
