"""A two-way grid, on which very many routes between opposite corners nearly tie."""

import numpy as np

from robustsp.errors import InputError
from robustsp.generators.draws import Draws, check_size
from robustsp.graph import IntervalGraph


def grid_graph(
    draws: Draws, rows: int, columns: int, spread: float = 2.0, most_lower: float = 2.0
) -> IntervalGraph:
    if rows * columns < 2:
        raise InputError(f"a grid needs at least 2 nodes, not {rows} by {columns}")
    if most_lower < 1:
        raise InputError(f"c must be at least 1, not {most_lower}")
    check_size(rows * columns, 4 * rows * columns - 2 * (rows + columns))
    node = np.arange(1, rows * columns + 1).reshape(rows, columns)
    near = np.concatenate([node[:, :-1], node[:-1]], axis=None)
    far = np.concatenate([node[:, 1:], node[1:]], axis=None)
    tail, head = np.concatenate([near, far]), np.concatenate([far, near])
    order = np.lexsort((head, tail))
    lower = draws.uniform(len(order), 1, most_lower)
    return IntervalGraph(tail[order], head[order], lower, lower * draws.uniform(len(order), 1, 1 + spread))
