"""Which ways each link may be driven."""

from dataclasses import replace

import numpy as np

from robustsp._support.messages import named, warn
from robustsp.io.formats import gmns
from robustsp.io.links import FLAG_WORDS, Links, flags
from robustsp.io.options import Options


def with_directions(links: Links, options: Options) -> Links:
    if options.undirected:
        links = replace(links, both_ways=np.ones(links.table.size, bool))
    elif options.given.oneway:
        column = links.table.header.require("oneway", options.oneway)
        return replace(links, both_ways=flags(links.table, column, needed=True) == 0)
    if links.end_columns and not gmns.is_gmns(links.table.header):
        _warn_of_directions(links)
    return links


def _warn_of_directions(links: Links) -> None:
    """A column may say that a street goes both ways, though the table has only one of them."""
    header = links.table.header
    if (column := next(iter(header.matching(["oneway", "directed"])), None)) is None:
        return
    said = [FLAG_WORDS.get(text.casefold(), text) for text in links.table.texts(column)]
    if links.both_ways is None:
        ends = list(zip(links.tail.tolist(), links.head.tolist(), strict=True))
        present = set(ends)
        odd = [flag in (0, "0") and pair[::-1] not in present for flag, pair in zip(said, ends, strict=True)]
        treated = "two-way are read in one direction only"
    else:
        odd = [flag in (1, "1") and both for flag, both in zip(said, links.both_ways, strict=True)]
        treated = "one-way are read in both directions"
    if any(odd):
        cause = f"{sum(odd):,} link(s) that {header.describe(column)} calls {treated}"
        warn(f"{header.source}: {cause}; to follow it, give it to {named('oneway')}")
