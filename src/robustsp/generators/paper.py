"""The R and K families of section 5.1 of Montemanni and Gambardella's Benders paper."""

import numpy as np

from robustsp.errors import InputError
from robustsp.generators.draws import Draws, check_size
from robustsp.graph import IntervalGraph


def random_graph(draws: Draws, nodes: int, most_cost: float, density: float) -> IntervalGraph:
    if not 0 < density <= 1:
        raise InputError(f"the density must be above 0 and at most 1, not {density}")
    pairs = nodes * (nodes - 1)
    count = max(round(density * pairs), 1)
    check_size(nodes, count)
    tail, other = np.divmod(draws.distinct(count, pairs), nodes - 1)
    head = other + (other >= tail)
    upper = draws.uniform(count, 0, most_cost)
    lower = draws.uniform(count, 0, upper)
    return IntervalGraph(tail + 1, head + 1, lower, upper, nodes=np.arange(1, nodes + 1))


def layered_graph(draws: Draws, nodes: int, most_cost: float, deviation: float, width: int) -> IntervalGraph:
    if most_cost < 1:
        raise InputError(f"c must be at least 1, not {most_cost}")
    if not 0 < deviation < 1:
        raise InputError(f"d must lie between 0 and 1, not {deviation}")
    if not 1 <= width <= nodes - 2:
        raise InputError(f"w must be from 1 to n - 2, not {width}")
    check_size(nodes, 0)
    # The source and the target are layers of their own. The last full layer may be narrower.
    first = np.concatenate([[1], np.arange(2, nodes, width), [nodes, nodes + 1]])
    sizes = np.diff(first)
    check_size(nodes, int(sizes[:-1] @ sizes[1:]))
    degree, first_head = sizes[1:].repeat(sizes[:-1]), first[1:-1].repeat(sizes[:-1])
    tail = np.arange(1, nodes).repeat(degree)
    count = len(tail)
    head = np.arange(count) + (first_head + degree - degree.cumsum()).repeat(degree)

    centre = draws.uniform(count, 1, most_cost)
    lower = draws.uniform(count, (1 - deviation) * centre, (1 + deviation) * centre)
    return IntervalGraph(tail, head, lower, draws.uniform(count, lower, (1 + deviation) * centre))
