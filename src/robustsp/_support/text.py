"""Numbers, costs, labels and routes, written for a person."""

import html
import math
import textwrap
from collections.abc import Hashable, Iterable, Sequence

_NODES_AT_EACH_END = 6
_SHORT_ROUTE = 70
_LINE_WIDTH, _INDENT = 100, 8
_FOLDER = textwrap.TextWrapper(_LINE_WIDTH - _INDENT, subsequent_indent="  ", break_on_hyphens=False)

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
# Between these, a time is given in whole seconds.
_SHORTEST, _LONGEST = 10, 1e9
# Scenarios should be in the graph's unit. This many times beyond its intervals, they may not be.
_UNLIKE = 4


def number(value: float) -> str:
    return f"{value:.10g}" if isinstance(value, float) else f"{value:,}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}" if amount == 1 else f"{amount:,} {noun}s"


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.1f} ms" if seconds < 1 else f"{seconds:.1f} s"


def label_text(label: Hashable) -> str:
    """The label as written, unless it holds characters that a terminal would act on."""
    text = str(label)
    return text if text.isprintable() else repr(text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "\N{HORIZONTAL ELLIPSIS}"


def is_long(nodes: Sequence[Hashable]) -> bool:
    return len(nodes) > 2 * _NODES_AT_EACH_END + 1


def route_text(nodes: Sequence[Hashable], *, whole: bool = True) -> str:
    names = list(map(label_text, nodes))
    if not whole and is_long(nodes):
        kept = _NODES_AT_EACH_END
        while kept > 1 and len(" -> ".join(names[:kept] + names[-kept:])) > _SHORT_ROUTE:
            kept -= 1
        names[kept:-kept] = ["..."]
    return f"{' -> '.join(names)} ({count(max(len(nodes) - 1, 0), 'arc')})"


def wrapped(name: str, text: str) -> str:
    """The text beside its name, with a long route broken after its arrows, and detours between words."""
    if name == "Detour":
        rows = [row for line in text.split("\n") for row in _FOLDER.wrap(line)]
        return f"{name + ':':<{_INDENT - 1}} " + f"\n{' ' * _INDENT}".join(rows)
    first, *steps = text.split(" -> ")
    lines = [f"{name + ':':<{_INDENT - 1}} {first}"]
    for step in steps:
        step, mark, remark = step.partition(", which ")
        if len(lines[-1]) + len(step) + len(" ->  ->") > _LINE_WIDTH:
            lines[-1] += " ->"
            lines.append(" " * _INDENT + step)
        else:
            lines[-1] += f" -> {step}"
        if mark:
            fits = len(lines[-1] + mark + remark) <= _LINE_WIDTH
            lines[-1] += mark + remark if fits else f",\n{' ' * _INDENT}which {remark}"
    return "\n".join(lines)


def aligned_numbers(values: Sequence[float]) -> list[str]:
    """The values with equally many decimals: six digits of the largest, less the zeros that all end in."""
    largest = max(values)
    if not 1e-3 <= largest < 1e12:
        return [f"{value:.6g}" for value in values]
    decimals = max(5 - math.floor(math.log10(largest)), 0)
    while decimals and all(f"{value:.{decimals}f}".endswith("0") for value in values):
        decimals -= 1
    return [f"{value:.{decimals}f}" for value in values]


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, others)]) for name, *cells in rows)


def html_table(rows: Iterable[Sequence[str]], headings: Sequence[str] = (), align: str = "right") -> str:
    """A table for a notebook, in which the first cell of each row names it."""

    def cell(tag: str, text: str, side: str) -> str:
        return f'<{tag} style="text-align: {side}; white-space: pre-line">{html.escape(text)}</{tag}>'

    lines = ["".join(cell("th", text, align) for text in headings)] if headings else []
    for name, *cells in rows:
        lines.append(cell("th", name, "left") + "".join(cell("td", text, align) for text in cells))
    # Notebooks typeset what stands between dollar signs, except within these classes.
    return f'<table class="tex2jax_ignore mathjax_ignore"><tr>{"</tr><tr>".join(lines)}</tr></table>'


def distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"


def cost_text(cost: float, unit: str | None, *, is_bound: bool = False, plain: str = "") -> str:
    """A lower bound is rounded down, so that it stays true. `plain` is the format if there is no unit."""
    if unit is None:
        return format(cost, plain) if plain else number(cost)
    seconds = cost * SECONDS[unit]
    if _SHORTEST <= seconds < _LONGEST:
        return _clock(math.floor(seconds) if is_bound else round(seconds))
    return f"{seconds:.{10 if is_bound else 3}g} s"


def term_texts(terms: Sequence[float], total: float, unit: str | None) -> list[str]:
    """The terms of a total. In whole seconds, they are rounded so that they still add up to it."""
    if unit is None or not _SHORTEST <= total * SECONDS[unit] < _LONGEST:
        return [cost_text(term, unit) for term in terms]
    seconds = [term * SECONDS[unit] for term in terms]
    whole = list(map(math.floor, seconds))
    left = max(round(total * SECONDS[unit]) - sum(whole), 0)
    for index in sorted(range(len(terms)), key=lambda index: whole[index] - seconds[index])[:left]:
        whole[index] += 1
    return list(map(_clock, whole))


def observed_unit(unit: str | None, mean: float, lower: float, upper: float) -> str | None:
    """The unit of the scenarios in which a route with this interval has this mean cost."""
    return unit if lower / _UNLIKE <= mean <= upper * _UNLIKE else None


def column_texts(costs: Sequence[float], unit: str | None) -> list[str]:
    """For a table, in which minutes:seconds are narrower than words."""
    if unit is None:
        return aligned_numbers(costs)
    seconds = [cost * SECONDS[unit] for cost in costs]
    if max(seconds) and not _SHORTEST <= max(seconds) < _LONGEST:
        return [f"{text} s" for text in aligned_numbers(seconds)]
    return ["{}:{:02}".format(*divmod(round(each), 60)) for each in seconds]


def _clock(seconds: int) -> str:
    amounts = {"h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{amount} {unit}" for unit, amount in amounts.items() if amount) or "0 s"
