"""Numbers, labels and routes, written for a person."""

from collections.abc import Sequence

from robustsp.labels import Label

_NODES_AT_EACH_END = 6


def number(value: float) -> str:
    return f"{value:.10g}" if isinstance(value, float) else f"{value:,}"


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
    count = max(len(nodes) - 1, 0)
    return f"{' -> '.join(names)} ({count} arc{'s' * (count != 1)})"
