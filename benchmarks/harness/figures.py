"""Times, ratios and tables as text. A stopped solve makes a time a lower bound, and is shown."""

from collections.abc import Callable, Iterable
from statistics import median

from benchmarks.harness.measure import Run

Statistic = Callable[[list[float]], float]
NOTHING = "-"


def table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(map(str, line)) for line in (header, *rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    assert len(set(map(len, lines))) == 1
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def number(value: float) -> str:
    """To two significant digits, since no timing here is surer than that."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def duration(seconds: float) -> str:
    return f"{number(1000 * seconds)} ms" if seconds < 0.995 else f"{number(seconds)} s"


def mebibytes(count: float) -> str:
    return f"{count / 2**20:,.0f} MiB"


def times(run: Run, statistic: Statistic = median) -> str:
    if not run.answers:
        return run.note
    notes = [f"first {len(run.answers)}"] * (len(run.answers) < run.planned)
    notes += [f"{run.stopped} stopped"] * (run.stopped > 0)
    text = "≥ " * (not _is_exact(run, statistic)) + duration(statistic(run.seconds))
    return f"{text} ({', '.join(notes)})" if notes else text


def common(*runs: Run) -> list[Run]:
    """The runs, cut down to the instances that all of them reached."""
    return [run.first(min(len(each.answers) for each in runs)) for run in runs]


def ratio(slow: Run, fast: Run, statistic: Statistic = median) -> str:
    """How many times as long the first took, on the instances that both reached."""
    slow, fast = common(slow, fast)
    if not slow.answers:
        return NOTHING
    exact = _is_exact(slow, statistic), _is_exact(fast, statistic)
    if not any(exact):
        return "unknown"
    prefix = "" if all(exact) else "at least " if exact[1] else "at most "
    return prefix + number(statistic(slow.seconds) / statistic(fast.seconds))


def median_of(values: list[float], text: Callable[[float], str] = number) -> str:
    return text(median(values)) if values else NOTHING


def route_arcs(run: Run) -> list[int]:
    return [len(answer.arcs) for answer in run.answers if answer.arcs is not None]


PROOF_HEADER = ("proven", "median", "slowest", "route, arcs", "peak memory")


def proof_columns(run: Run) -> list[str]:
    if not run.answers:
        return [run.note, *[NOTHING] * (len(PROOF_HEADER) - 1)]
    gap = f", gap up to {max(answer.gap for answer in run.answers):.1%}" if run.stopped else ""
    return [
        f"{len(run.answers) - run.stopped} of {len(run.answers)}{gap}",
        times(run),
        "≥ " * (run.stopped > 0) + duration(max(run.seconds)),
        median_of(route_arcs(run), "{:,.0f}".format),
        mebibytes(run.peak_bytes) if run.peak_bytes else NOTHING,
    ]


def dijkstras(run: Run) -> str:
    """The median of each query's time, in full SciPy searches from its source."""
    if not run.answers:
        return NOTHING
    units = [each.seconds / run.instances[i].dijkstra_seconds for i, each in enumerate(run.answers)]
    return "≥ " * (not _is_exact(run, median, units)) + number(median(units))


def _is_exact(run: Run, statistic: Statistic, values: list[float] | None = None) -> bool:
    """Whether the statistic would stay the same however long the stopped solves might have taken."""
    values = values or run.seconds
    endless = [
        value if each.proven else float("inf") for value, each in zip(values, run.answers, strict=True)
    ]
    return statistic(endless) == statistic(values)
