"""The link, node and config tables of the General Modeling Network Specification."""

import os
import re
from dataclasses import replace

import numpy as np

from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.coordinates import read_places
from robustsp.io.formats.table import table_links
from robustsp.io.links import Links, TableFormat, flags
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import Header
from robustsp.io.tables.reading import side_table
from robustsp.io.tables.units import METRES, PACES, unit_in

# A shapefile cuts the names of columns to ten letters.
_WHOLE_NAMES = {"from_node_": "from_node_id", "allowed_us": "allowed_uses"}
_CARS = {"auto", "car", "sov", "motor_vehicle"}
_LONGEST_USUAL_LINK = 100_000.0


def is_gmns(header: Header) -> bool:
    return bool(header.matching(["linkid"]) and header.matching(["fromnodeid", "fromnode"])) and bool(
        header.matching(["directed", "freespeed", "alloweduses", "allowedus"])
    )


def beside(path: str, stem: str) -> str | None:
    """The table of that name in a folder."""
    names = (os.path.join(path, stem + suffix) for suffix in (".csv", ".csv.gz", ".parquet"))
    return next(filter(os.path.isfile, names), None)


def gmns_links(table: Table, options: Options) -> Links:
    source = table.header.source
    names = [_WHOLE_NAMES.get(name.casefold(), name) for name in table.header.names]
    links = _usable(table_links(replace(table, header=replace(table.header, names=names)), options), options)
    if not options.given.undirected:
        links = replace(links, both_ways=_both_ways(links.table))
    folder = os.path.dirname(source) if os.path.basename(source).casefold().startswith("link.") else None
    if folder is not None and not options.given.nodes and (nodes := beside(folder, "node")):
        links = replace(links, places=read_places(nodes, options))
    if links.table.header.named("freespeed") is None or links.table.header.named("length") is None:
        return links
    return _with_units(links, None if folder is None else beside(folder, "config"), options)


def _usable(links: Links, options: Options) -> Links:
    table, column = links.table, links.table.header.named("alloweduses")
    use = str(options.use or "auto").casefold()
    if column is None or use == "all":
        return links
    wanted = (_CARS if use in _CARS else {use}) | {"all"}
    uses = [set(re.findall(r"\w+", text.casefold())) for text in table.texts(column)]
    rows = np.flatnonzero([not allowed or bool(allowed & wanted) for allowed in uses])
    present = ", ".join(sorted(set().union(*uses)))
    if table.size and not len(rows):
        raise InputError(
            f"{table.header.source}: no link allows {use!r}; choose {named('use')} from {present} or all"
        )
    if skipped := table.size - len(rows):
        warn(
            f"{table.header.source}: skipped {skipped:,} link(s) that do not allow {use!r} "
            f"(see {named('use')})"
        )
    return links.take(rows)


def _both_ways(table: Table) -> np.ndarray[tuple[int], np.dtype[np.bool_]] | None:
    if (column := table.header.named("directed")) is None:
        return None
    directed = flags(table, column)
    if unknown := np.count_nonzero(np.isnan(directed)):
        warn(
            f"{table.header.source}: 'directed' is empty for {unknown:,} link(s), which are taken as one-way "
            f"(see {named('undirected')})"
        )
    return np.equal(directed, 0)


def _with_units(links: Links, config_path: str | None, options: Options) -> Links:
    config = {}
    if config_path and (table := side_table(config_path, options, ())).size:
        # It holds no numbers to tell its header by.
        columns = [[name, *table.texts(column)] for column, name in enumerate(table.header.names)]
        config = {column[-2].casefold(): column[-1] for column in columns}
    source, header = links.table.header.source, links.table.header
    length_unit = unit_in(config.get("long_length", ""), METRES)
    speed_unit = unit_in(config.get("speed", ""), PACES)
    given = options.given
    has_costs = given.weight or given.lower or given.upper or given.nominal or given.mean
    if not has_costs and header.named("lower") is None:
        if not (length_unit or given.length_unit) or not (speed_unit or given.speed_unit):
            warn(
                f"{source}: no config.csv gives its units, so they are taken as m and km/h "
                f"unless {named('length_unit')} and {named('speed_unit')} say otherwise"
            )
        elif length_unit and not (given.length_unit or given.length):
            length_unit = _likely_unit(links.table, length_unit, config)
    return replace(links, length_unit=length_unit or "m", speed_unit=speed_unit or "km/h")


def _likely_unit(table: Table, declared: str, config: dict[str, str]) -> str:
    lengths = table.numbers(table.header.require("length"))
    short = unit_in(config.get("short_length", ""), METRES)
    if not short or 2 * np.count_nonzero(lengths * METRES[declared] > _LONGEST_USUAL_LINK) <= table.size:
        return declared
    warn(
        f"{table.header.source}: in {declared}, as config.csv says, most links would be over 100 km long, "
        f"so lengths are taken as {short}; {named('length_unit')} settles it"
    )
    return short


FORMAT = TableFormat(gmns_links, fits=is_gmns)
