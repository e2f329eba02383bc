"""Writes a graph as a stored network, and opens one. docs/regions.md describes the file."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from itertools import chain, pairwise
from typing import IO, Any

import numpy as np

from robustsp._support.atomic_write import whole_file
from robustsp.errors import InputError
from robustsp.graph import DERIVED_VERSION, Parts, StoredFile
from robustsp.io.files.limits import check_limit
from robustsp.io.formats.rsp.checks import check_topology, check_walks, field_checks, require
from robustsp.io.formats.rsp.container import Container, DamagedError, Member, damage, write_members
from robustsp.io.formats.rsp.fields import LateGroup, LateList, described, parsed, restored
from robustsp.labels import Labels
from robustsp.network.attributes import LinkAttributes
from robustsp.network.geometry import Geometry, Shapes
from robustsp.network.rules import Turns, Walk
from robustsp.network.topology import Topology

# It rises only if an earlier release would misread the file. A field that it can do without needs no new one.
VERSION = 1
HEADER = "robustsp.json"
# Attributes that only readings are joined by. If they are larger than this, their checksums wait for that.
_LATE_BYTES = 2**22


def write_stored(parts: Parts, path: str) -> None:
    turns, members = parts.turns, dict[str, Member]()
    given = {
        "topology": vars(parts.topology) | {"labels": parts.labels.values},
        "geometry": vars(parts.geometry),
        "attributes": vars(parts.attributes),
        "turns": vars(turns) | {"bans": _packed(turns.bans), "mandates": _packed(turns.mandates)},
    }
    header: dict[str, Any] = {
        "version": VERSION,
        "given": {
            part: {name: described(value, f"given/{part}/{name}", members) for name, value in each.items()}
            for part, each in given.items()
        },
        "derived_version": DERIVED_VERSION,
    }
    members |= {f"derived/{name}.npy": array for name, array in parts.derived().items()}
    header["members"] = list(members)
    with whole_file(path, binary=True) as file:
        write_members(file, {HEADER: json.dumps(header, indent=1).encode(), **members}, path)


def _packed(walks: tuple[Walk, ...]) -> dict[str, Any]:
    first = np.cumsum([0, *map(len, walks)], dtype=np.int64)
    return {"first": first, "arcs": np.fromiter(chain.from_iterable(walks), np.int32)}


def open_stored(source: str, file: IO[bytes], path: str | None) -> Parts:
    """`path` is where the file lies, if it does so as it is."""
    with _reporting(source):
        container = Container(file, is_on_disk=path is not None)
        header = parsed(container, HEADER)
        require(isinstance(header, dict) and type(header.get("version")) is int, "version")
        if header["version"] > VERSION:
            raise InputError(f"{source}: a later release of robustsp stored this network; upgrade to open it")
        sizes, given = container.sizes(), header.get("given")
        if header.get("members") != [name for name in sizes if name != HEADER]:
            raise DamagedError("its list of contents is not that in its header")
        for part in ("topology", "geometry", "attributes", "turns"):
            require(isinstance(given, dict) and isinstance(given.get(part), dict), part)
        late = {name: kind for name, each in given["attributes"].items() if (kind := _late_kind(each))}
        is_current = header.get("derived_version") == DERIVED_VERSION
        waiting = (*(f"given/attributes/{name}" for name in late), *(() if is_current else ("derived/",)))
        container.check(name for name in sizes if sizes[name] <= _LATE_BYTES or not name.startswith(waiting))

        def read(part: str, name: str) -> Any:
            return restored(given[part][name], f"given/{part}/{name}", container)

        def known(part: str, kind: Any) -> list[str]:
            return [each.name for each in fields(kind) if each.name in given[part]]

        columns = {name: read("topology", name) for name in known("topology", Topology)}
        check_topology(columns)
        nodes, arcs = len(columns["labels"]), len(columns["tail"])
        check_limit(source, nodes, "nodes")
        check_limit(source, arcs, "arcs")
        require(given["attributes"].get("both_ways") == "array", "both_ways")
        checks = field_checks(nodes, arcs, arcs - read("attributes", "both_ways").size)

        def checked(part: str, name: str) -> Any:
            with _reporting(source):
                value = read(part, name)
                require(value is None or name not in checks or checks[name](value), name)
                return value

        places = {name: checked("geometry", name) for name in known("geometry", Geometry)}
        places["shapes"] = places.get("shapes") and Shapes(**places["shapes"])
        said: dict[str, Any] = {
            name: late[name](partial(checked, "attributes", name))
            if name in late
            else checked("attributes", name)
            for name in known("attributes", LinkAttributes)
        }
        turns = _turns({name: read("turns", name) for name in known("turns", Turns)}, columns)
        derived = None
        if is_current:
            names = [name for name in sizes if name.startswith("derived/")]
            derived = {
                name.removeprefix("derived/").removesuffix(".npy"): container.array(name) for name in names
            }
        else:
            logging.getLogger("robustsp").info(
                "%s: another release prepared it for searching; convert it again to open it at once", source
            )
        columns["labels"] = Labels(columns["labels"])
        topology = Topology(**columns)
        home = None if path is None else StoredFile(path, container.identity, topology, turns)
        try:
            return Parts(
                topology, Geometry(**places), LinkAttributes(**said), turns, stored=derived, file=home
            )
        except InputError as error:
            raise InputError(f"{source}: {error}") from None


def _late_kind(description: Any) -> Callable[[Callable[[], Any]], Any] | None:
    if description == "list":
        return LateList
    return LateGroup if isinstance(description, dict) and "group" in description else None


def _turns(rules: dict[str, Any], topology: dict[str, Any]) -> Turns:
    require(isinstance(rules.get("u_turns"), bool), "u_turns")
    for name in ("bans", "mandates"):
        check_walks(rules.get(name), topology)
        arcs = tuple(rules[name]["arcs"].tolist())
        rules[name] = tuple(arcs[start:end] for start, end in pairwise(rules[name]["first"].tolist()))
    return Turns(**rules)


@contextmanager
def _reporting(source: str) -> Iterator[None]:
    try:
        yield
    except DamagedError as error:
        raise damage(source, error) from None
