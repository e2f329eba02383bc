"""The example in docs/algorithm.md, against enumeration and against the sweep itself."""

import csv
import math
import re
import time
from itertools import pairwise

import pytest
from manual import ROOT
from reference import Case

from robustsp.graph import parts_of
from robustsp.methods.benders.rivals import successive_rivals
from robustsp.methods.benders.sweep_master import MOST_WINDOWS, WINDOW_WIDTH
from robustsp.methods.progress import Limits
from robustsp.methods.query import Query
from robustsp.methods.sweep._sweep import Sweep

PAGE = " ".join((ROOT / "docs" / "algorithm.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-").split())
_, *ROWS = csv.reader((ROOT / "examples" / "eight-nodes.csv").read_text("utf-8").splitlines())
CASE = Case([(tail, head, int(lower), int(upper)) for tail, head, lower, upper in ROWS], "s", "t")
INTERVALS = {(tail, head): ends for tail, head, *ends in CASE.arcs}
FIRST_RIVALS = ["s b d t", "s a c t"]


def name(arcs):
    return " ".join(["s", *(CASE.arcs[arc][1] for arc in arcs)])


def steps(path):
    return list(pairwise(path.split()))


def cost(path, route):
    """In the route's worst scenario."""
    return sum(INTERVALS[step][step in steps(route)] for step in steps(path))


def flow_bound(route):
    return cost(route, route) - sum(cost(rival, route) for rival in FIRST_RIVALS) / len(FIRST_RIVALS)


def up_to(node, paths):
    return {path[: path.index(node) + 1] for path in paths if node in path}


def distances(route):
    return [min(cost(path, route) for path in up_to(node, CUTS)) for node in "bc"]


def label(route):
    return tuple(cost(route, route) - distance for distance in distances(route))


def value(route):
    return cost(route, route) - min(cost(cut, route) for cut in CUTS)


def row(*cells):
    return "| " + " | ".join(f"`{cell}`" if isinstance(cell, str) else f"{cell:g}" for cell in cells) + " |"


ROUTES = [name(path) for path in CASE.paths]
CUTS = [route for route in ROUTES if set(route) <= set("".join(FIRST_RIVALS))]


@pytest.fixture
def query():
    parts = parts_of(CASE.graph)
    with parts.network.trip(parts.labels.index("s"), parts.labels.index("t"), parts.network.whole) as trip:
        yield Query(trip, Limits(math.inf, 0, 10**8), time.perf_counter())


def test_table_of_routes():
    assert len(ROUTES) == 6
    for route, arcs in zip(ROUTES, CASE.paths, strict=True):
        paid, rival = min((cost(path, route), path) for path in ROUTES)
        assert row(route, cost(route, route), rival, paid, CASE.regret(arcs), flow_bound(route)) in PAGE


def test_table_of_labels():
    assert len(up_to("c", ROUTES)) == 3
    for part in up_to("c", ROUTES):
        assert row(part, cost(part, part), *distances(part), *label(part), value(f"{part} t")) in PAGE


def test_last_move_and_merging():
    road, from_b, from_c = cost("c t", "c t"), cost("b d t", "c t"), cost("c t", "c t")
    first, best = label("s a c"), label("s b e c")
    assert (
        f"which adds {road}. The rival comes to `t` from `b` for {from_b}, or from `c` for {from_c}" in PAGE
    )
    assert f"max({best[0]} + {road} - {from_b}, {best[1]} + {road} - {from_c}) = {CASE.optimum:g}`" in PAGE
    assert f"`F(b) = {road - from_b}` and `F(c) = {road - from_c}`" in PAGE
    merged = tuple(map(min, first, best))
    end = max(merged[0] + road - from_b, merged[1] + road - from_c)
    assert f"`{first}` and `{best}` would give `{merged}`, which ends at {end}: " in PAGE
    assert f"but short of {CASE.optimum:g}." in PAGE


def test_the_code_takes_the_same_steps(query):
    assert f"first incumbent is `{name(query.route)}`, so the cutoff is {query.cutoff:g}." in PAGE
    rivals = successive_rivals(query)
    assert [name(rival) for rival in rivals.paths] == FIRST_RIVALS
    assert "they are `{}` and `{}`".format(*FIRST_RIVALS) in PAGE
    assert "a third cut, `{}`".format(*set(CUTS) - set(FIRST_RIVALS)) in PAGE

    kept = query.reduce(*rivals.flow())
    assert set(INTERVALS) - {CASE.arcs[arc][:2] for arc in kept} == set(steps("a f t"))
    assert f"no regret is below {query.workspace.reduced_bound:g}." in PAGE
    assert f"through `f` has a flow bound of {flow_bound('s a f t'):g}," in PAGE

    windows = WINDOW_WIDTH, MOST_WINDOWS
    sweep = Sweep(query.workspace, query.upper_cost, query.limits.memory, math.inf, *windows)
    for rival in rivals.paths:
        sweep.add_rival(rival)
    sweep.build(*rivals.flow())
    assert sweep.frontier == pytest.approx(sum(map(len, ["s", "sa", "ab", "bc", "t"])) / 5)
    bound, exact = sweep.bound(query.cutoff, 8)
    walk, walk_value = sweep.find_walk(query.cutoff, 2)
    assert exact
    assert (name(walk), walk_value) == ("s b e c t", pytest.approx(CASE.optimum))
    assert (
        f"so {bound:g} is a lower bound. Pricing the route on the whole network gives {CASE.regret(walk):g}"
        in PAGE
    )


def test_the_glossary_names_what_is_in_the_code():
    places = re.findall(r"\| `([\w.]+)` in `(\S+)` \|", PAGE)
    assert places
    for names, file in places:
        source = next((ROOT / "src" / "robustsp").rglob(file)).read_text("utf-8")
        assert all(re.search(rf"\b{word}\b", source) for word in names.split(".")), names
