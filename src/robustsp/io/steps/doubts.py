"""Warnings about input that reads without a fault, but probably not as it was meant."""

import re
from contextlib import suppress

import numpy as np

from robustsp._support.arrays import sorted_unique
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.links.lines import outlines
from robustsp.io.links.links import Links
from robustsp.io.options import Options
from robustsp.io.tables.cells import as_text
from robustsp.io.tables.numbers import GAPS, is_number
from robustsp.labels import Labels, tidy
from robustsp.network.geometry import Geometry
from robustsp.network.topology import Topology, component_sizes

_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+")
# A cost stands for "closed" if it is this many times the next lower one, and round; or far more times.
_ROUND_LEAP, _LEAP = 20, 10_000
_ROUND = re.compile(r"10{4,}|9{3,}(?:\.9+)?|32767|65535|2147483647|4294967295")
_COST_USES = {"weight", "lower", "nominal", "mean", "costs"}


def warn_of_labels(nodes: Labels, source: str) -> None:
    """Exports write one node as 7 and 7.0 or in two cases, round long ids, and fill gaps with words."""
    labels = nodes.values.tolist() if nodes.values.dtype == object else []
    seen: dict[str, object] = {}
    for label in labels:
        twin = seen.setdefault(tidy(as_text(label)).removesuffix(".0").casefold(), label)
        if twin != label:
            warn(f"{source}: {twin!r} and {label!r} are taken as different nodes")
            return
    texts = [label for label in labels if isinstance(label, str)]
    if rounded := next(filter(_ROUNDED.fullmatch, texts), None):
        warn(f"{source}: the node {rounded!r} looks like a number that was rounded; save ids in full")
    gaps = [text for text in texts if text.casefold().strip("<>") in GAPS]
    if 0 < len(gaps) < len(labels) and all(is_number(text) for text in texts if text not in gaps):
        warn(f"{source}: {gaps[0]!r} looks like a gap among numbers, but is taken as a node")


def warn_of_components(topology: Topology, links: Links, options: Options) -> None:
    """A layer in pieces is usually one whose lines do not quite meet."""
    if links.lines is None or len(sizes := component_sizes(topology, closed_too=True)) < 2:
        return
    advice = ""
    if links.lines.is_joined:
        a = "a greater" if options.given.tolerance else "a"
        advice = f"; if lines should meet but miss, give {a} {named('tolerance')} in metres"
    warn(
        f"{links.table.header.source}: the network is in {len(sizes):,} unconnected parts, "
        f"of which the largest has {sizes[0]:,} of the {sum(sizes):,} nodes{advice}"
    )


def warn_of_twins(topology: Topology, geometry: Geometry, links: Links) -> None:
    """Two arcs along one line vary independently, so that a route regrets not having taken the other."""
    # The table that `convert` writes has the arcs of a source that was already judged.
    is_own = links.lines or (links.end_columns and links.table.header.named("tailx") is None)
    if geometry.shapes is None or not is_own:
        return
    arcs = np.flatnonzero((topology.lower < np.inf) & (topology.tail != topology.head))
    ends = topology.tail[arcs].astype(np.int64) * len(topology.labels) + topology.head[arcs]
    _, pairs, counts = np.unique(ends, return_inverse=True, return_counts=True)
    arcs, ends = arcs[counts[pairs] > 1], ends[counts[pairs] > 1]
    is_drawn = np.diff(geometry.shapes.first)[arcs] > 0
    arcs, ends = arcs[is_drawn], ends[is_drawn]
    shapes, rows = geometry.shapes.take(arcs, np.zeros(len(arcs), bool)), links.arc_rows()[arcs].tolist()
    keys = zip(ends.tolist(), outlines(shapes).tolist(), strict=True)
    firsts: dict[tuple[int, int], int] = {}
    twins = {
        row: first
        for row, key in zip(rows, keys, strict=True)
        if (first := firsts.setdefault(key, row)) != row
    }
    if twins:
        row, first = next(iter(twins.items()))
        cause = links.table.error(row, f"it runs along the same points as {links.table.place(first)}")
        warn(
            f"{cause}; {len(twins):,} stretch(es) are there twice, and identical lines are each other's "
            f"rival, which adds to the regret; remove one, or close it with {named('close')}"
        )


def warn_of_stand_ins(links: Links) -> None:
    """Other routers take no infinite cost, so their users write a huge one for a closed link."""
    assert links.bounds is not None
    table, lower = links.table, links.bounds[0][: links.table.size]
    costs = sorted_unique(lower[(lower > 0) & (lower < np.inf) & ~links.closed_rows()])
    leaps = costs[1:] / costs[:-1]
    is_huge = (leaps >= _LEAP) & (costs[1:] >= _LEAP)
    for at in np.flatnonzero(leaps >= _ROUND_LEAP).tolist():
        is_huge[at] |= costs[at + 1] > np.median(costs) and bool(_ROUND.fullmatch(as_text(costs[at + 1])))
    if not is_huge.any():
        return
    least, account = costs[1:][is_huge][0], table.header.account
    rows = np.flatnonzero((lower >= least) & (lower < np.inf) & ~links.closed_rows())
    row = int(rows[lower[rows].argmin()])
    columns = [at for at in range(len(account.names)) if _COST_USES & set(account.uses.get(at, ()))]
    # Both columns of a pair now hold each direction's own cost, but the user knows it from one.
    for column in sorted(columns, reverse=links.is_turned is not None and bool(links.is_turned[row])):
        with suppress(InputError):
            if table.numbers(column)[row] == least:
                name = table.header.names[column]
                test = f"{name if name.isidentifier() else f'`{name}`'}>={as_text(least)}"
                cause = table.error(row, f"{table.header.describe(column)} is {as_text(least)}")
                warn(
                    f"{cause}, far above the other costs; if that stands for a closed link, as may be so "
                    f"for {len(rows):,}, give {named('close', test, quoted=True)}"
                )
                return
