"""Seeded networks, by name: the paper's two families, a road-like one and grids."""

import re
from collections.abc import Callable

from robustsp._support.checks import checked_whole
from robustsp.errors import InputError
from robustsp.generators.draws import Draws
from robustsp.generators.grid import grid_graph
from robustsp.generators.paper import layered_graph, random_graph
from robustsp.generators.road import road_graph
from robustsp.graph import IntervalGraph

_WHOLE, _REAL = r"(\d{1,18})", r"(\d{1,18}(?:\.\d{1,18})?)"
_FAMILIES: dict[str, Callable[..., IntervalGraph]] = {
    f"R-{_WHOLE}-{_REAL}-{_REAL}": random_graph,
    f"K-{_WHOLE}-{_REAL}-{_REAL}-{_WHOLE}": layered_graph,
    f"road-{_WHOLE}(?:-{_WHOLE}(?:-{_REAL})?)?": road_graph,
    f"grid-{_WHOLE}-{_WHOLE}(?:-{_REAL}(?:-{_REAL})?)?": grid_graph,
}


def generate(name: str, *, seed: int = 0) -> IntervalGraph:
    """Draw a network with the nodes 1 to n. A `name` and a `seed` always give the same one.

    - `R-n-c-density`: arcs between random pairs of nodes, with costs up to c. In the sparsest,
      few pairs are connected.
    - `K-n-c-d-w`: layers of width w from node 1 to node n, with costs within the share d of a
      number from 1 to c.
    - `road-n`, `road-n-m` or `road-n-m-spread`: a street grid with main roads, m arcs and
      coordinates, where a delay adds up to the share `spread` (1 unless given) to an arc's time.
    - `grid-rows-columns`, `grid-rows-columns-spread` or `grid-rows-columns-spread-c`: a two-way grid
      from node 1 in one corner to node n in the opposite one, with lower costs from 1 to c, to which
      a delay adds up to the share `spread`. Both are 2 unless given.

    >>> generate("K-30-20-0.9-2", seed=1)
    <IntervalGraph with 30 nodes and 56 arcs>
    """
    draws = Draws(checked_whole(seed, "seed"))
    for pattern, family in _FAMILIES.items():
        if isinstance(name, str) and (match := re.fullmatch(pattern, name, re.ASCII | re.IGNORECASE)):
            numbers = [float(text) if "." in text else int(text) for text in match.groups() if text]
            try:
                return family(draws, *numbers)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    raise InputError(
        f"{name!r} names no network; write it like R-500-100-0.01 (R-n-c-density), "
        "K-30-20-0.9-2 (K-n-c-d-w), road-1000 (road-n, road-n-m or road-n-m-spread) "
        "or grid-20-30 (grid-rows-columns, to which -spread or -spread-c may be added)"
    )
