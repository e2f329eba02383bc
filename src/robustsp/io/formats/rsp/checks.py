"""Whether the fields of a stored network fit each other, so that no file can lead a query out of bounds."""

from collections.abc import Callable
from typing import Any

import numpy as np

from robustsp._support.text import SECONDS
from robustsp.errors import ArcError
from robustsp.io.formats.rsp.container import DamagedError
from robustsp.io.formats.rsp.fields import is_indices
from robustsp.network.topology import check_intervals


def require(is_sound: object, name: str) -> None:
    if not is_sound:
        raise DamagedError(f"its field {name!r} does not fit the rest")


def _is_array(array: Any, kind: Any, *shape: int | None) -> bool:
    """None in the shape stands for any length."""
    if not (isinstance(array, np.ndarray) and array.ndim == len(shape)):
        return False
    is_shaped = all(wanted in (None, size) for wanted, size in zip(shape, array.shape, strict=True))
    return is_shaped and (kind is None or array.dtype == kind)


def _is_starts(first: Any, count: int, end: int, least: int = 0) -> bool:
    """Whether it cuts `end` things into `count` runs of at least so many."""
    if not _is_array(first, np.int64, count + 1):
        return False
    return bool(
        first[0] == 0 and first[-1] == end and is_indices(first, end + 1) and (np.diff(first) >= least).all()
    )


def _is_rising(array: Any) -> bool:
    return bool((array[1:] > array[:-1]).all())


def _is_texts(values: Any, count: int | None = None) -> bool:
    return isinstance(values, list) and count in (None, len(values)) and set(map(type, values)) <= {str}


def _is_label(value: Any) -> bool:
    return all(map(_is_label, value)) if isinstance(value, tuple) else type(value) in (int, str)


def check_topology(fields: dict[str, Any]) -> None:
    labels, tail = fields.get("labels"), fields.get("tail")
    if _is_array(labels, object, None):
        is_named = _is_texts(fields["labels"].tolist()) or all(map(_is_label, fields["labels"]))
        require(is_named and len(set(fields["labels"])) == len(fields["labels"]), "labels")
    else:
        require(_is_array(labels, np.int64, None) and _is_rising(labels), "labels")
    require(_is_array(tail, np.int32, None), "tail")
    arcs, nodes = len(fields["tail"]), len(fields["labels"])
    for name, count in (("tail", arcs), ("head", arcs), ("zones", None)):
        require(_is_array(fields.get(name), np.int32, count) and is_indices(fields[name], nodes), name)
    require(_is_rising(fields["zones"]), "zones")
    for name in ("lower", "upper"):
        require(_is_array(fields.get(name), float, arcs), name)
    try:
        check_intervals(fields["lower"], fields["upper"])
    except ArcError as error:
        raise DamagedError(str(error)) from None


def field_checks(nodes: int, arcs: int, links: int) -> dict[str, Callable[[Any], object]]:
    """A test for each field of `Geometry` and `LinkAttributes`, where that is not None."""
    return {
        "coordinates": lambda points: _is_array(points, float, nodes, 2) and not np.isinf(points).any(),
        "shapes": lambda shapes: _is_shapes(shapes, arcs),
        "crs": lambda crs: isinstance(crs, str),
        "shares": lambda shares: _is_array(shares, float, arcs),
        "both_ways": lambda rows: is_indices(rows, links) and _is_rising(rows),
        "ids": lambda ids: _is_texts(ids, links),
        "keys": lambda keys: _is_array(keys, None, links),
        "metres": lambda metres: _is_array(metres, float, links),
        "roads": lambda roads: _is_roads(roads, arcs),
        "streets": lambda names: _is_array(names, object, arcs) and _is_texts([*set(names.tolist())]),
        "unit": lambda unit: isinstance(unit, str) and unit in SECONDS,
        "account": _is_account,
        "directions": lambda words: _is_texts(words, links),
    }


def _is_shapes(shapes: Any, arcs: int) -> bool:
    match shapes:
        case {"first": first, "points": points, **others} if not others:
            return _is_array(points, float, None, 2) and _is_starts(first, arcs, len(points))
    return False


def _is_roads(roads: Any, arcs: int) -> bool:
    names = ("first", "nodes", "shares", "piece_arcs", "ways", "steps")
    if not (isinstance(roads, dict) and roads.keys() == set(names)):
        return False
    first, nodes, shares, piece_arcs, ways, steps = map(roads.get, names)
    return (
        _is_array(nodes, np.int64, None)
        and _is_starts(first, arcs, len(roads["nodes"]), 2)
        and _is_array(shares, float, len(roads["nodes"]))
        and is_indices(piece_arcs, arcs)
        and _is_array(ways, np.int64, len(roads["piece_arcs"]))
        and _is_array(steps, np.int8, arcs)
    )


def _is_account(account: Any) -> bool:
    match account:
        case {"columns": list(columns), "settled": dict(settled)}:
            return _is_texts(list(settled.values())) and all(
                isinstance(each, dict)
                and isinstance(each.get("name"), str)
                and _is_texts(each.get("used_for"))
                for each in columns
            )
    return False


def check_walks(walks: Any, topology: dict[str, Any]) -> None:
    """Turn rules: `first` cuts `arcs` into walks."""
    require(isinstance(walks, dict) and is_indices(walks.get("arcs"), len(topology["tail"])), "turns")
    first, arcs = walks.get("first"), walks["arcs"]
    require(
        _is_array(first, np.int64, None) and len(first) and _is_starts(first, len(first) - 1, len(arcs), 2),
        "turns",
    )
    is_joined = topology["head"][arcs[:-1]] == topology["tail"][arcs[1:]]
    is_joined[first[1:-1] - 1] = True
    require(is_joined.all(), "turns")
