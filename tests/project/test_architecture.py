"""Imports run down the table in CONTRIBUTING.md, and every part of the package is in it."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "src" / "robustsp"


def floors():
    table = (ROOT / "CONTRIBUTING.md").read_text().partition("| in `src/robustsp/`")[2].partition("\n\n")[0]
    rows = [row.split("|")[1] for row in table.splitlines()[2:]]
    return {name: floor for floor, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}


def test_imports_run_downward_only():
    floor, upward, parts = floors(), [], set()
    for path in (path for pattern in ("*.py", "*.pyx", "*.pxd") for path in PACKAGE.rglob(pattern)):
        part = path.relative_to(PACKAGE).parts[0].partition(".")[0]
        if not part.startswith("__"):
            parts.add(part)
            imported = re.findall(r"^ *(?:from|c?import) robustsp\.(\w+)", path.read_text(), re.MULTILINE)
            upward += [f"{path.name} imports {name}" for name in imported if floor[name] < floor[part]]
    assert parts == set(floor)
    assert upward == []
