"""The pages of the manual, and the examples on them."""

import re
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^ *```(.*)\n((?s:.*?))^ *```", re.MULTILINE)


@dataclass
class Example:
    page: Path
    line: int
    kind: str
    text: str

    def __str__(self):
        return f"{page_name(self.page)}:{self.line}"

    @property
    def needs_data(self):
        return "ROBUSTSP_DATA" in self.text


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """Each fenced block."""
    content = page.read_text("utf-8")
    for block in FENCED.finditer(content):
        line = content.count("\n", 0, block.start(2)) + 1
        yield Example(page, line, block[1].strip(), textwrap.dedent(block[2]))


EXAMPLES = [example for page in PAGES for example in examples(page)]
