"""Sends a graph that was opened from a stored network to another process, which maps the same file."""

import io
import pickle
from dataclasses import replace
from typing import Any

from robustsp._support.arrays import Floats
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph, assemble, parts_of
from robustsp.io.formats.rsp.network import open_stored
from robustsp.network.rules import Turns


class _UnreachableError(Exception):
    """This process cannot open the file, or finds another in its place."""


def pickled_by_file(value: object) -> bytes:
    """Like `pickle.dumps`, but such a graph is its file's name and what has been changed since."""
    _Pickler(pickled := io.BytesIO()).dump(value)
    return pickled.getvalue()


def unpickled_by_file(pickled: bytes) -> Any:
    """None if the file has been replaced, or is not on this machine. The value must then be pickled whole."""
    try:
        return pickle.loads(pickled)
    except _UnreachableError:
        return None


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if type(value) is not IntervalGraph or (file := (parts := parts_of(value)).file) is None:
            return NotImplemented
        costs = None if parts.topology is file.topology else (parts.topology.lower, parts.topology.upper)
        turns = None if parts.turns is file.turns else parts.turns
        return _reopened, (file.path, file.identity, costs, turns, parts.attributes.unit)


def _reopened(
    path: str, identity: str, costs: tuple[Floats, Floats] | None, turns: Turns | None, unit: str | None
) -> IntervalGraph:
    try:
        with open(path, "rb") as data:
            parts = open_stored(path, data, path)
    except (OSError, InputError) as error:
        raise _UnreachableError(path) from error
    if parts.file is None or parts.file.identity != identity:
        raise _UnreachableError(path)
    topology = parts.topology if costs is None else replace(parts.topology, lower=costs[0], upper=costs[1])
    attributes = replace(parts.attributes, unit=unit)
    return assemble(parts.changed(topology, attributes, parts.turns if turns is None else turns))
