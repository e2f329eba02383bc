"""Formulation (1) to (8) as a file for other solvers: the whole network, in the user's unit and names."""

import math
import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from robustsp._support.arrays import Floats, Indices
from robustsp._support.atomic_write import whole_file
from robustsp._support.messages import warn
from robustsp.errors import InputError
from robustsp.graph import Parts
from robustsp.methods.mip.formulation import usable_arcs
from robustsp.methods.mip.highs import LARGEST_ENTRY, IntegerModel
from robustsp.network.junctions import TURN_ARC, SplitNetwork
from robustsp.network.trip import Arcs
from robustsp.places import Ends

# Solvers work to absolute tolerances of about 1e-6, which blur costs outside this range.
_SMALL_COST, _LARGE_COST = 1e-3, 1e8


def model_format(path: str) -> str:
    if not (match := re.search(r"\.(mps|lp)(\.gz)?\Z", path.lower())):
        raise InputError(f"cannot write {path}: a model's name must end in .mps or .lp, or in those and .gz")
    return match[1]


def write_model(parts: Parts, ends: Ends, path: str) -> None:
    """Nothing is scaled, capped or reduced, so that the file owes nothing to the methods that it checks."""
    format, network, topology = model_format(path), parts.network, parts.topology
    # Under these costs no U-turn is freed, so the model's routes are exactly the legal ones.
    split = network.split_for(np.where(topology.lower < np.inf, 0, np.inf), topology.upper)
    with network.trip(
        ends.source, ends.target, network.layout(split, topology.lower, topology.upper)
    ) as trip:
        arcs = usable_arcs(trip.arcs)
        steps = np.append(split.user_arcs, trip.steps.laid)[arcs]
        user_arcs = trip.steps.user_arcs(steps)
        _check_costs(trip.arcs.upper[arcs], user_arcs)
        if (trip.arcs.twin[arcs] != arcs).any():
            warn(
                "with turn rules through several arcs, the model's optimum is a lower bound: it is the least "
                "regret unless its route or that one's rival drives an arc twice; see docs/checking.md"
            )
        nodes = np.unique(np.concatenate([trip.ends, trip.arcs.tail[arcs], trip.arcs.head[arcs]]))
        arc_names = _numbered("_turn" if arc == TURN_ARC else f"_{arc}" for arc in user_arcs.tolist())
        node_names = _node_names(parts, split, nodes, trip.ends)
        with IntegerModel(absolute_gap=0, relative_gap=0) as model, whole_file(path, binary=True) as file:
            _formulate(model, trip.arcs, arcs, nodes, trip.ends)
            columns = [f"y{name}" for name in arc_names] + [f"x{name}" for name in node_names]
            rows = [f"flow{name}" for name in node_names] + [f"rival{name}" for name in arc_names]
            model.write(file, format, columns, rows)


def _formulate(
    model: IntegerModel, every: Arcs, arcs: Indices, nodes: Indices, ends: tuple[int, int]
) -> None:
    tails, heads = nodes.searchsorted([every.tail[arcs], every.head[arcs]]).astype(np.int32)
    lower, upper = every.lower[arcs], every.upper[arcs]
    at_source, at_target = (1.0 * (nodes == end) for end in ends)
    model.add_rows(at_source - at_target, at_source - at_target)
    model.add_binaries(upper, np.column_stack([tails, heads]), (1, -1))
    model.add_columns(0 - at_target, 0, math.inf)
    model.fix_at_zero((len(arcs) + np.flatnonzero(at_source)).astype(np.int32))
    each = np.arange(len(arcs))
    rows, twins = every.with_twins(arcs)
    rows, twins = rows[np.isin(twins, arcs)], twins[np.isin(twins, arcs)]
    taken = rows, arcs.searchsorted(twins), (lower - upper)[rows]
    entries = (each, len(arcs) + heads, 1), (each, len(arcs) + tails, -1), taken
    model.add_rows(np.full(len(arcs), -math.inf), lower, *entries)


def _check_costs(upper: Floats, user_arcs: Indices) -> None:
    if not len(positive := upper[upper > 0]):
        return
    dearest = f"arc {user_arcs[upper.argmax()]} costs up to {upper.max():g}"
    if upper.max() >= LARGEST_ENTRY:
        raise InputError(
            f"{dearest}, and a model holds only costs below {LARGEST_ENTRY:g}; "
            "use a larger unit, or close the arc with an infinite cost"
        )
    if upper.max() > _LARGE_COST:
        warn(f"{dearest}, so a solver's tolerances may give a wrong optimum; use a larger unit, or close it")
    elif np.median(positive) < _SMALL_COST:
        warn(
            f"most costs are below {_SMALL_COST}, so a solver's tolerances may give a wrong optimum; "
            "use a smaller unit"
        )


def _node_names(parts: Parts, split: SplitNetwork, nodes: Indices, ends: tuple[int, int]) -> list[str]:
    """By label where both formats can spell it and no other reads the same, or else by position."""
    texts = [str(label) for label in parts.labels.of(slice(None))]
    uses, plain = Counter(texts), re.compile(r"\w{1,64}", re.ASCII)
    owners = [*range(len(texts)), *split.owners.tolist()]

    def name(node: int) -> str:
        if node >= len(owners):
            return ".source" if node == ends[0] else ".target" if node == ends[1] else ".end"
        text = texts[owners[node]]
        return f"_{text}" if uses[text] == 1 and plain.fullmatch(text) else f".{owners[node]}"

    return _numbered(map(name, nodes.tolist()))


def _numbered(names: Iterable[str]) -> list[str]:
    """A name that comes again gets .2, .3 and so on."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return distinct
