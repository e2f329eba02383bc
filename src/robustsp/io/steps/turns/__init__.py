"""Puts turn rules on the arcs: the source's own, and those of the user's table."""

from itertools import pairwise

import numpy as np

from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.io.links.links import Links
from robustsp.io.options import Options
from robustsp.network.attributes import LinkAttributes
from robustsp.network.rules import Turns, Walk
from robustsp.network.topology import Topology


def turns_of(links: Links, topology: Topology, attributes: LinkAttributes, options: Options) -> Turns:
    """`links` are those that have their directions, but not yet their intervals."""
    listed, u_turns = options.turns, bool(options.u_turns)
    if listed is False:
        return Turns()
    bans, mandates = _own_rules(links, topology)
    if listed is not None and listed is not True:
        from robustsp.io.steps.turns.listed import listed_turns

        more_bans, more_mandates = listed_turns(listed, topology, attributes, options)
        bans, mandates = bans + more_bans, mandates + more_mandates
    return Turns.of(bans, mandates, u_turns=u_turns or links.u_turns)


def _own_rules(links: Links, topology: Topology) -> tuple[list[Walk], list[Walk]]:
    if links.stored:
        return list(links.stored.turns.bans), list(links.stored.turns.mandates)
    bans: list[Walk] = []
    mandates: list[Walk] = []
    if not links.turn_rules:
        return bans, mandates
    table, back = links.table, links.two_way_rows()
    if table.size + len(back) != len(topology.tail):
        raise InputError(
            f"{table.header.source}: its turn rules name rows that these options make one arc; "
            f"give {named('turns', False)} to do without them"
        )
    reverses = np.full(table.size, -1)
    reverses[back] = table.size + np.arange(len(back))
    for rule in links.turn_rules:
        walk = tuple(int(step if step >= 0 else reverses[~step]) for step in rule.steps)
        if min(walk) < 0 or any(topology.head[a] != topology.tail[b] for a, b in pairwise(walk)):
            row = max(rule.steps[0], ~rule.steps[0])
            raise table.error(row, "the arcs of a turn rule that starts here do not follow each other")
        (mandates if rule.only else bans).append(walk)
    return bans, mandates
