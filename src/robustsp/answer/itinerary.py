"""A route in words: its streets, and the detours by which its rival gains on it."""

import math
from bisect import bisect_right
from collections.abc import Hashable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from robustsp._support.text import count, label_text, shortened, term_texts

# Differences below this share of the costs are rounding.
_NOISE = 1e-14

_MOST_STREETS, _MOST_ON_A_DETOUR, _MOST_DETOURS = 12, 3, 5
_LONGEST_NAME = 60
# A stretch without a name is mentioned if it has this share of the cost.
_NOTABLE = 0.1


class Walk(NamedTuple):
    nodes: Sequence[Hashable]
    arcs: Sequence[int]
    costs: Sequence[float]


class Detour(NamedTuple):
    """In place of the route's arcs `start:end`, the rival takes its own `rival_start:rival_end`."""

    start: int
    end: int
    rival_start: int
    rival_end: int
    gain: float


def detours(route: Walk, rival: Walk) -> list[Detour]:
    """Both walks are cut at the same nodes, in order, so the gains add up to the difference of their costs.

    A turn rule can make the rival lose between two of them, to gain more later. Such parts are joined.
    """

    def between(start: int, end: int, first: int, last: int) -> Detour:
        while start < end and first < last and route.arcs[start] == rival.arcs[first]:
            start, first = start + 1, first + 1
        while start < end and first < last and route.arcs[end - 1] == rival.arcs[last - 1]:
            end, last = end - 1, last - 1
        own, other = math.fsum(route.costs[start:end]), math.fsum(rival.costs[first:last])
        return Detour(start, end, first, last, own - other if abs(own - other) > _NOISE * own else 0.0)

    def join_last_two() -> None:
        second, first = found.pop(), found.pop()
        found.append(between(first.start, second.end, first.rival_start, second.rival_end))

    found: list[Detour] = []
    for (start, first), (end, last) in pairwise(_meetings(route, rival)):
        if route.arcs[start:end] != rival.arcs[first:last]:
            found.append(between(start, end, first, last))
            if len(found) > 1 and found[-2].gain < 0:
                join_last_two()
    while len(found) > 1 and found[-1].gain < 0:
        join_last_two()
    return found


def _meetings(route: Walk, rival: Walk) -> list[tuple[int, int]]:
    """Places on both that are one node. A node that the route has already left behind is no meeting."""
    places: dict[Hashable, list[int]] = {}
    for place, node in enumerate(route.nodes[:-1]):
        places.setdefault(node, []).append(place)
    meetings = [(0, 0)]
    for rival_place, node in enumerate(rival.nodes[1:-1], 1):
        own = places.get(node, [])
        if (index := bisect_right(own, meetings[-1][0])) < len(own):
            meetings.append((own[index], rival_place))
    return [*meetings, (len(route.arcs), len(rival.arcs))]


def itinerary(streets: Sequence[str], costs: Sequence[float], full: bool = False) -> str:
    """The streets in order, or nothing if none has a name. Of too many, the ends and the longest stay."""
    legs = _legs(streets, costs)
    longest = sorted(range(1, len(legs) - 1), key=lambda leg: -legs[leg][1])
    left_out = set() if full else set(longest[_MOST_STREETS - 2 :])
    names = (name for leg, (name, _) in enumerate(legs) if leg not in left_out)
    remark = f" ({count(len(left_out), 'shorter street')} left out)" if left_out else ""
    return " -> ".join(name for name, _ in groupby(names)) + remark


def main_streets(streets: Sequence[str], costs: Sequence[float], full: bool = False) -> str:
    """Like "A, B and C": the few on which most time is spent, in order."""
    spent: dict[str, float] = {}
    for name, cost in _legs(streets, costs):
        spent[name] = spent.get(name, 0) + cost
    kept = sorted(spent, key=lambda name: -spent[name])[: None if full else _MOST_ON_A_DETOUR]
    names = [name for name in spent if name in kept]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _legs(streets: Sequence[str], costs: Sequence[float]) -> list[tuple[str, float]]:
    def merged(steps: list[tuple[str, float]]) -> list[tuple[str, float]]:
        return [(name, sum(cost for _, cost in run)) for name, run in groupby(steps, lambda step: step[0])]

    if not any(streets):
        return []
    least = _NOTABLE * sum(costs)
    legs = merged(list(zip(streets, costs, strict=True)))
    return merged([(_name(name), cost) for name, cost in legs if name or cost > least])


def _name(street: str) -> str:
    return shortened(street, _LONGEST_NAME) or "an unnamed road"


def detour_lines(
    route: Walk, rival: Walk, streets: Sequence[str], regret: float, unit: str | None, full: bool
) -> list[str]:
    """A line for each of the greatest detours, in order, and one for the rest. `streets` is of both walks."""
    found, own, others = detours(route, rival), streets[: len(route.arcs)], streets[len(route.arcs) :]

    def place(stop: int, arc: int) -> str:
        node = f"node {label_text(route.nodes[stop])}"
        if stop in (0, len(own)):
            return "the target" if stop else "the source"
        street = own[arc] or own[stop - 1] or own[stop]
        return f"{_name(street)} ({node})" if street else node

    def words(detour: Detour) -> str:
        start, end, first, last, _ = detour
        if first == last:
            return f"by skipping a loop of {count(end - start, 'arc')} at {place(start, start - 1)}"
        way = main_streets(others[first:last], rival.costs[first:last], full) or count(last - first, "arc")
        return f"from {place(start, start - 1)} by {way} to {place(end, end)}"

    by_gain = sorted(found, key=lambda detour: -detour.gain)
    rest = [] if full or len(found) <= _MOST_DETOURS + 1 else by_gain[_MOST_DETOURS:]
    lines = [(detour.gain, words(detour)) for detour in found if detour not in rest]
    if rest:
        lines.append((math.fsum(detour.gain for detour in rest), f"on {len(rest):,} smaller detours"))
    gains = term_texts([gain for gain, _ in lines], regret, unit)
    return [f"gains {gain} {text}" for gain, (_, text) in zip(gains, lines, strict=True)]
