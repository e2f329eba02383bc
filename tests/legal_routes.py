"""Small networks with turn rules, and their legal routes by an enumeration of our own."""

import math
import random
import warnings
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

from robustsp import IntervalGraph
from robustsp.graph import assemble, parts_of
from robustsp.network.rules import Turns


@dataclass(frozen=True)
class Town:
    arcs: tuple  # tail, head, lower and upper
    bans: tuple = ()
    mandates: tuple = ()
    zones: tuple = ()
    u_turns: bool = False

    def graph(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            plain = IntervalGraph(*zip(*self.arcs, strict=True), zones=self.zones)
        turns = Turns.of(self.bans, self.mandates, u_turns=self.u_turns)
        return assemble(replace(parts_of(plain), turns=turns))

    def nodes(self):
        return sorted({node for arc in self.arcs for node in arc[:2]})

    def leaving(self, node):
        return [i for i, arc in enumerate(self.arcs) if arc[0] == node and arc[2] < math.inf]

    def breaks_a_rule(self, walk):
        for start in range(len(walk)):
            rest = walk[start:]
            binding = [rule for rule in self.mandates if rule[0] == rest[0]]
            if binding and not any(rule[: len(rest)] == rest[: len(rule)] for rule in binding):
                return True
            if any(rest[: len(ban)] == ban for ban in self.bans):
                return True
        return False

    def is_legal(self, walk):
        for a, b in pairwise(walk):
            came_from, node = self.arcs[a][:2]
            if node in self.zones:
                return False
            if self.arcs[b][1] == came_from and not self.u_turns:
                ways_on = [
                    c
                    for c in self.leaving(node)
                    if self.arcs[c][1] not in (came_from, *self.zones) and not self.breaks_a_rule((a, c))
                ]
                if ways_on and not any((a, b) in pairwise(rule) for rule in self.mandates):
                    return False
        return not self.breaks_a_rule(walk)

    @cache  # noqa: B019
    def routes(self, source, target):
        """All legal routes but those with a detour that could be cut out. They may repeat nodes and arcs."""
        memory = max(map(len, self.bans + self.mandates)) - 1

        def extend(node, walk):
            if node == target:
                yield walk
                return
            for arc in self.leaving(node):
                longer = (*walk, arc)
                cuts = (longer[:i] for i in range(1, len(longer)) if longer[i - 1] == arc)
                needless = any(self._alike(cut, longer, memory) for cut in cuts)
                if self.arcs[arc][1] != source and not needless and self.is_legal(longer[-memory - 1 :]):
                    yield from extend(self.arcs[arc][1], longer)

        return list(extend(source, ()))

    def _alike(self, shorter, longer, memory):
        """Whether every rule that is under way after the shorter walk is so after the longer one."""
        rules = self.bans + self.mandates
        return all(
            longer[-n:] == shorter[-n:]
            for n in range(2, min(memory, len(shorter)) + 1)
            if any(len(rule) > n and rule[:n] == shorter[-n:] for rule in rules)
        )

    def regret_against(self, route, rival):
        """An arc is at its upper cost if the route drives it more often than the rival does."""
        passes = Counter(route)
        passes.subtract(rival)
        return sum(more * self.arcs[arc][3 if more > 0 else 2] for arc, more in passes.items())

    def regret(self, route, source, target):
        return max(self.regret_against(route, rival) for rival in self.routes(source, target))

    @cache  # noqa: B019
    def optimum(self, source, target):
        routes, least = self.routes(source, target), math.inf
        for route in routes:
            if all(self.regret_against(route, rival) < least for rival in routes):
                least = self.regret(route, source, target)
        return least

    def cut(self, *ends):
        """The town with a node named after each (name, {arc: share}), and with the rules on the pieces."""
        arcs, pieces = [], []
        for arc, (tail, head, lower, upper) in enumerate(self.arcs):
            stops = [(0, tail), *sorted((cuts[arc], name) for name, cuts in ends if arc in cuts), (1, head)]
            pieces.append(tuple(range(len(arcs), len(arcs) + len(stops) - 1)))
            arcs += [(u, v, lower * (b - a), upper * (b - a)) for (a, u), (b, v) in pairwise(stops)]

        def on_pieces(rules):
            return tuple(
                (pieces[first][-1], *(each for arc in middle for each in pieces[arc]), pieces[last][0])
                for first, *middle, last in rules
            )

        return replace(self, arcs=tuple(arcs), bans=on_pieces(self.bans), mandates=on_pieces(self.mandates))


def bottlenecks(seed, count=3, ways_back=0.5):
    """From s to t through wide arcs that several ways lead into and out of, with rules across them.

    Some have a way back to their start, so that a route or a rival may gain by driving one twice.
    """
    rng, arcs, rules = random.Random(seed), [], ([], [])

    def add(tail, head, least=6, width=8):
        lower = rng.randint(0, least)
        arcs.append((tail, head, lower, lower + rng.randint(0, width)))
        return len(arcs) - 1

    for start, end in pairwise(["s", *"123456789"[: rng.randrange(count)], "t"]):
        neck = [f"{start}{letter}" for letter in rng.choice(["ab", "ab", "abc"])]
        ins = [add(start, neck[0]) for _ in range(rng.choice([1, 2, 2]))]
        middle = [add(*ends, 2, 30) for ends in pairwise(neck)]
        outs = [add(neck[-1], end, least) for least in (3, 30)]
        if rng.random() < ways_back:
            add(neck[-1], f"{start}r", 1, 2)
            add(f"{start}r", neck[0], 1, 2)
        if rng.random() < 0.4:
            add(start, end, 30, 20)
        is_mandate = rng.random() < 0.2
        rules[is_mandate].append((ins[0], *middle, outs[is_mandate]))
    return Town(tuple(arcs), *map(tuple, rules))


def streets_with_rules(seed, side, longest_rule=3):
    """A grid, mostly two-way, with bends, blind alleys and a few rules, where most U-turns are harmless."""
    rng, arcs = random.Random(seed), []
    nodes = [f"{i},{j}" for i in range(side) for j in range(side)]
    pairs = [(nodes[k], nodes[k + side]) for k in range(len(nodes) - side)]
    pairs += [(nodes[k], nodes[k + 1]) for k in range(len(nodes)) if (k + 1) % side]
    pairs += [(rng.choice(nodes), f"alley {k}") for k in range(side - 1)] + rng.sample(pairs, 1)
    for number, (first, last) in enumerate(pairs):
        for ends in pairwise([first, *[f"bend {number}"] * (rng.random() < 0.3), last]):
            lower = rng.choice([0, 1, 1, *range(1, 20)])
            for tail, head in rng.sample([ends, ends[::-1]], rng.choice([1, 2, 2, 2, 2])):
                arcs.append((tail, head, lower, lower + rng.randint(0, 6)))
    return _with_rules(rng, arcs, rng.randint(1, side * side // 3), longest_rule)


def _with_rules(rng, arcs, count, longest_rule):
    rules = [], []
    while len(rules[0]) + len(rules[1]) < count:
        walk = [rng.randrange(len(arcs))]
        for _ in range(rng.randint(1, longest_rule - 1)):
            onward = [i for i, arc in enumerate(arcs) if arc[0] == arcs[walk[-1]][1]]
            walk += rng.sample(onward, min(len(onward), 1))
        if len(walk) > 1:
            rules[rng.random() < 0.3].append(tuple(walk))
    return Town(tuple(arcs), *map(tuple, rules))


def town(seed, longest_rule=2):
    """With one-way and closed streets, parallel arcs, loops, zones, zero costs and rules that overlap."""
    rng = random.Random(seed)
    size, arcs = rng.randint(4, 6), []
    streets = [(node, rng.randrange(node)) for node in range(1, size)]
    for ends in streets + [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(2, 3))]:
        for tail, head in rng.sample([ends, ends[::-1]], rng.choice([1, 2, 2])):
            lower = rng.choice([math.inf, 0, 0, *range(1, 9), *range(1, 9)])
            arcs.append((tail, head, lower, lower + rng.randint(0, 9)))
    ruled = _with_rules(rng, arcs, 1 + seed % 5, longest_rule)
    zones = (rng.randrange(size),) if rng.random() < 0.25 else ()
    return replace(ruled, zones=zones, u_turns=rng.random() < 0.2)
