"""Answers by plain enumeration, sharing no code with the package, and seeded small networks."""

import heapq
import math
import random
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pytest

import robustsp
from robustsp._core import Network, Workspace
from robustsp.graph import parts_of

EXAMPLE = Path(__file__).parents[1] / "examples" / "commute.csv"


@dataclass
class Case:
    arcs: list  # of (tail, head, lower, upper)
    source: object
    target: object
    zones: tuple = ()

    @cached_property
    def graph(self):
        columns = list(zip(*self.arcs, strict=True))
        return robustsp.IntervalGraph(
            *columns, zones=self.zones, nodes=[self.source, self.target, *self.zones]
        )

    def workspace(self):
        """On the arcs as they are, and begun. There must be no zones."""
        topology = parts_of(self.graph).topology
        labels = topology.labels
        workspace = Workspace(
            Network(len(labels), topology.tail, topology.head, topology.lower, topology.upper)
        )
        workspace.begin(labels.index(self.source), labels.index(self.target))
        return workspace

    @cached_property
    def outgoing(self):
        arcs = {}
        for arc, (tail, head, _, _) in enumerate(self.arcs):
            if tail == self.source or tail not in self.zones:
                arcs.setdefault(tail, []).append((arc, head))
        return arcs

    @cached_property
    def paths(self):
        def extend(node, seen, path):
            if node == self.target:
                yield path
                return
            for arc, head in self.outgoing.get(node, ()):
                if head not in seen:
                    yield from extend(head, seen | {head}, [*path, arc])

        return list(extend(self.source, {self.source}, []))

    def upper_cost(self, route):
        return math.fsum(self.arcs[arc][3] for arc in route)

    def regret(self, route):
        return self.upper_cost(route) - self.least_cost(set(route))

    def least_cost(self, high):
        """With these arcs at their upper costs, and the others at their lower."""
        heap, done = [(0.0, 0, self.source)], set()
        while True:
            distance, _, node = heapq.heappop(heap)
            if node == self.target:
                return distance
            if node not in done:
                done.add(node)
                for arc, head in self.outgoing.get(node, ()):
                    heapq.heappush(heap, (distance + self.arcs[arc][3 if arc in high else 2], arc, head))

    @cached_property
    def optimum(self):
        return _least_regret(tuple(map(tuple, self.arcs)), self.source, self.target, tuple(self.zones))

    def solve(self, method="auto", **options):
        return robustsp.solve(self.graph, self.source, self.target, method=method, **options)

    def check_route(self, result):
        """The result holds a simple path, its true regret and a rival that causes it."""
        for nodes, arcs in ((result.nodes, result.arcs), (result.rival_nodes, result.rival_arcs)):
            assert nodes == [self.source] + [self.arcs[arc][1] for arc in arcs]
            assert nodes == [self.arcs[arc][0] for arc in arcs] + [self.target]
            assert len(set(nodes)) == len(nodes)
            assert not set(nodes[1:-1]) & set(self.zones)
        rival_cost = sum(self.arcs[arc][3 if arc in result.arcs else 2] for arc in result.rival_arcs)
        rounding = 1e-12 * result.worst_case_cost
        assert result.regret == pytest.approx(self.regret(result.arcs), rel=1e-12, abs=rounding)
        assert result.regret == pytest.approx(result.worst_case_cost - rival_cost, rel=1e-12, abs=rounding)
        assert 0 <= result.lower_bound <= result.regret

    def check_optimal(self, result, optimum=None):
        self.check_route(result)
        assert result.status == "optimal"
        optimum = self.optimum if optimum is None else optimum
        tolerance = 1e-6 * optimum + 1e-9 * result.worst_case_cost
        assert abs(result.regret - optimum) <= tolerance
        assert abs(result.lower_bound - optimum) <= tolerance


@cache
def _least_regret(*fields):
    """Many tests run on the same seeded networks, which need to be enumerated only once."""
    case = Case(*fields)
    # No rival costs more than this, so most paths need no search for theirs.
    dearest_rival, least = case.least_cost(range(len(case.arcs))), math.inf
    for path in case.paths:
        if case.upper_cost(path) - dearest_rival < least:
            least = min(least, case.regret(path))
    return least


def interval(rng, style):
    if style == "ties":
        lower = rng.randint(0, 2)
        return lower, lower + rng.randint(0, 3)
    if style == "wide":
        lower = rng.choice([0, 0, 1, rng.randint(0, 10)])
        return lower, lower + rng.choice([0, rng.randint(0, 10), rng.randint(0, 100), rng.randint(0, 100)])
    if style == "road":
        lower = rng.uniform(1, 10)
        return lower, lower * rng.uniform(1, 3)
    upper = rng.uniform(0, 100)
    return rng.uniform(0, upper), upper


STYLES = ("ties", "wide", "road", "uniform")


def multigraph(seed):
    """A connected pair in a small graph with loops, cycles and parallel arcs."""
    rng = random.Random(seed)
    while True:
        size, style = rng.randint(3, 9), rng.choice(STYLES)
        ends = [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(size, 4 * size))]
        zones = tuple(rng.sample(range(size), rng.choice([0, 0, 0, 2])))
        case = Case([(*pair, *interval(rng, style)) for pair in ends], 0, size - 1, zones)
        if len(case.paths) > 1:
            return case


def grid(seed, rows, columns, style=None):
    """Two-way streets, from one corner to the opposite one."""
    rng = random.Random(seed)
    style = style or rng.choice(STYLES)
    streets = [(node, node + 1) for node in range(rows * columns) if (node + 1) % columns]
    streets += [(node, node + columns) for node in range((rows - 1) * columns)]
    arcs = [(*ends, *interval(rng, style)) for a, b in streets for ends in ((a, b), (b, a))]
    return Case(arcs, 0, rows * columns - 1)


def maze(seed, rows, columns):
    """A two-way grid in which a few winding corridors are cheap at best, and cross in all directions.

    The ends are anywhere. Good routes and rivals must often move away from the target.
    """
    rng = random.Random(seed)
    streets = grid(seed, rows, columns)
    source, target = rng.sample(range(rows * columns), 2)
    cheap = set()
    for _ in range(rng.randint(2, 5)):
        cheap.update(winding_path(rng, streets, source, target))
    arcs = []
    for arc, (tail, head, _, _) in enumerate(streets.arcs):
        lower = rng.choice([0, 0, 1, 2]) if arc in cheap else rng.randint(3, 30)
        arcs.append((tail, head, lower, lower + rng.choice([0, 1, rng.randint(0, 8), rng.randint(0, 30)])))
    return Case(arcs, source, target)


def winding_path(rng, streets, source, target):
    stack, seen = [(None, source)], {source}
    while stack[-1][1] != target:
        onward = [step for step in streets.outgoing[stack[-1][1]] if step[1] not in seen]
        if onward:
            stack.append(rng.choice(onward))
            seen.add(stack[-1][1])
        else:
            stack.pop()
    return [arc for arc, _ in stack[1:]]
