"""Observations in JSON, as a table."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from robustsp._support.messages import named
from robustsp.errors import InputError
from robustsp.io.files.limits import check_limit
from robustsp.io.files.opening import File
from robustsp.io.intervals.joins import bare_id
from robustsp.io.tables.cells import Column, Table


def is_json(file: File) -> bool:
    return file.suffix == ".json" or file.preview().startswith("{")


def json_table(file: File, ids: Collection[str]) -> Table:
    """A list of records as it is; nested objects with a row for each arc and a column for each other path."""
    try:
        content = json.loads("".join(file.lines()), object_pairs_hook=_without_repeats)
        is_records = isinstance(content, list) and all(isinstance(item, dict) for item in content)
        leaves = [] if is_records else list(_leaves(content, ()))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name}: not valid JSON ({error})") from None
    if is_records:
        return _table(file.name, content, [f"record {row + 1}" for row in range(len(content))])
    level = _arc_level(file.name, [path for path, _ in leaves], ids)
    records: dict[str, dict[str, Any]] = {}
    for path, value in leaves:
        name = "/".join(str(step) for step in path[:level] + path[level + 1 :]) or "value"
        records.setdefault(path[level], {"arc_id": path[level]})[name] = value
    return _table(file.name, list(records.values()), [f"key {key!r}" for key in records])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = {}
    for key, value in pairs:
        if key in content:
            raise ValueError(f"the key {key!r} comes twice in one object")
        content[key] = value
    return content


def _leaves(content: Any, path: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    if isinstance(content, dict | list):
        for step, part in content.items() if isinstance(content, dict) else enumerate(content, 1):
            yield from _leaves(part, (*path, step))
    else:
        yield path, content


def _arc_level(source: str, paths: list[tuple[Any, ...]], ids: Collection[str]) -> int:
    """The one depth at which the keys are arc ids."""
    keys_at = defaultdict(set)
    for path in paths:
        for level, step in enumerate(path):
            keys_at[level].add(step)
    levels = [
        level
        for level in range(min(map(len, paths), default=0))
        if all(isinstance(key, str) for key in keys_at[level])
        and any(key in ids or bare_id(key) in ids for key in keys_at[level])
    ]
    levels = [level for level in levels if all(bare_id(key) != key for key in keys_at[level])] or levels
    if len(levels) != 1:
        raise InputError(
            f"{source}: the keys at exactly one depth must be ids from the network's {named('id')} column, "
            f"like 7 or Edge_7; that holds at {len(levels)} depths"
        )
    return levels[0]


def _table(source: str, records: list[dict[str, Any]], places: list[str]) -> Table:
    names = dict.fromkeys(name for record in records for name in record)
    if not names:
        raise InputError(f"{source}: it holds no observations")
    check_limit(source, len(names) * len(records), "cells")
    columns: dict[str, Column] = {name: [record.get(name) for record in records] for name in names}
    return Table.of(source, columns, places.__getitem__)
