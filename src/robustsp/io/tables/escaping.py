"""Cells that are safe to open in a spreadsheet."""

import re

_FORMULA = re.compile(r"'*(?![+-]\d+(?:\.\d+)?\Z)[=+\-@\t\r]")


def escape_cell(label: object) -> str:
    """The label as a cell that no spreadsheet runs: an apostrophe goes before what could be a formula."""
    text = str(label)
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """The inverse of `escape_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
