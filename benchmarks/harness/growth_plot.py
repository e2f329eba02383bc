"""The picture of the growth section: a column for each axis, with time above memory."""

from dataclasses import dataclass
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullLocator, StrMethodFormatter

from benchmarks.harness.measure import Run


@dataclass
class Series:
    axis: str
    label: str
    runs: dict[float, Run]


def plot_growth(series: list[Series], cap: float, path: Path) -> None:
    axes = list(dict.fromkeys(each.axis for each in series))
    figure = Figure(figsize=(11, 6), layout="constrained")
    panels = figure.subplots(2, len(axes), sharex="col", sharey="row")
    for axis, time, memory in zip(axes, *panels, strict=True):
        shown = [each for each in series if each.axis == axis]
        for index, each in enumerate(shown):
            _draw(each, f"C{index}", time, memory)
        time.axhline(cap, color="0.4", linestyle=":", linewidth=1)
        time.set(xscale="log", yscale="log")
        time.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
        ticks = list(shown[0].runs)
        memory.set(xlabel=axis, xticks=ticks)
        memory.xaxis.set_major_formatter(EngFormatter(sep="") if ticks[0] >= 1 else "{x:g}")
        memory.xaxis.set_minor_locator(NullLocator())
    for panel in panels.flat:
        panel.grid(color="0.9")
        panel.spines[["top", "right"]].set_visible(False)
    panels[0, 0].set_ylabel("time, s")
    panels[0, 0].yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    panels[1, 0].set(ylabel="peak memory of the process, MiB", ylim=(0, 1.1 * panels[1, 0].get_ylim()[1]))
    figure.supxlabel(
        "Lines: medians. Dots: proven queries. Crosses: stopped without a proof. Dotted: the time limit.",
        fontsize="medium",
        color="0.3",
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def _draw(series: Series, colour: str, time, memory) -> None:
    runs = {x: run for x, run in series.runs.items() if run.answers}
    time.plot(list(runs), [median(run.seconds) for run in runs.values()], color=colour, label=series.label)
    for x, run in runs.items():
        for answer in run.answers:
            time.plot(x, answer.seconds, "." if answer.proven else "x", color=colour)
    peaks = {x: run.peak_bytes / 2**20 for x, run in runs.items() if run.peak_bytes}
    memory.plot(list(peaks), list(peaks.values()), ".-", color=colour)
