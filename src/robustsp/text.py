"""Numbers, labels and routes, written for a person."""

import html
from collections.abc import Iterable, Sequence

from robustsp.labels import Label

_NODES_AT_EACH_END = 6


def number(value: float) -> str:
    return f"{value:.10g}" if isinstance(value, float) else f"{value:,}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.1f} ms" if seconds < 1 else f"{seconds:.1f} s"


def label_text(label: Label) -> str:
    """The label as written, unless it holds characters that a terminal would act on."""
    text = str(label)
    return text if text.isprintable() else repr(text)


def route_text(nodes: Sequence[Label], *, whole: bool = True) -> str:
    names = list(map(label_text, nodes))
    if not whole and len(names) > 2 * _NODES_AT_EACH_END + 1:
        names[_NODES_AT_EACH_END:-_NODES_AT_EACH_END] = ["..."]
    return f"{' -> '.join(names)} ({count(max(len(nodes) - 1, 0), 'arc')})"


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, others)]) for name, *cells in rows)


def html_table(rows: Iterable[Sequence[str]], headings: Sequence[str] = (), align: str = "right") -> str:
    """A table for a notebook, in which the first cell of each row names it."""

    def cell(tag: str, text: str, side: str) -> str:
        return f'<{tag} style="text-align: {side}">{html.escape(text)}</{tag}>'

    lines = ["".join(cell("th", text, align) for text in headings)] if headings else []
    for name, *cells in rows:
        lines.append(cell("th", name, "left") + "".join(cell("td", text, align) for text in cells))
    # Notebooks typeset what stands between dollar signs, except within these classes.
    return f'<table class="tex2jax_ignore mathjax_ignore"><tr>{"</tr><tr>".join(lines)}</tr></table>'
