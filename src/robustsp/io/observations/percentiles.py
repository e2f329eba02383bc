"""From each arc's observed times to the ends of its interval."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.checks import checked_number
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.observations.readings import Observations
from robustsp.io.options.group import as_list

# With this many readings of a typical arc, the extremes are freaks, and trimming has enough to go on.
MANY_READINGS = 20


def checked_shares(chosen: Any) -> list[float]:
    shares = [checked_number(value, "percentiles", 0, 100) / 100 for value in as_list(chosen)]
    if chosen is not None and (len(shares) != 2 or shares[0] > shares[1]):
        raise InputError(f"{named('percentiles')} takes a low and a high one, such as 10 90, not {chosen!r}")
    if shares and 0 < shares[1] <= 0.01:
        warn(f"{named('percentiles')} count from 0 to 100, so {chosen!r} are very low ones")
    return shares


def percentiles(observations: list[Observations], arc_count: int, shares: list[float]) -> Floats:
    """Two rows with a percentile of each arc's times, interpolated linearly; NaN for an arc with none."""
    counts = np.zeros(arc_count, np.intp)
    for batch in observations:
        np.add.at(counts, batch.arcs, np.count_nonzero(~np.isnan(batch.times), axis=1))
    seen, starts = counts > 0, np.cumsum(counts) - counts
    times = _sorted_by_arc(observations, counts, starts)
    if not shares and seen.any() and (typical := int(np.median(counts[seen]))) >= MANY_READINGS:
        warn(
            f"a typical arc has {typical:,} readings, and its interval runs from the least to the greatest, "
            f"so a few freak ones can give a poor route; try {named('percentiles', _Pair((10, 90)))}, "
            "or give 0 and 100 to keep this"
        )
    bounds = np.full((2, arc_count), np.nan)
    for bound, share in zip(bounds, shares or (0, 1), strict=True):
        rank = share * (counts[seen] - 1)
        below, above = (times[starts[seen] + whole(rank).astype(int)] for whole in (np.floor, np.ceil))
        # Between two infinite times the sum is NaN, which `fmin` passes over.
        bound[seen] = np.fmin(below + (above - below) * (rank % 1), above)
    return bounds


class _Pair(tuple[int, int]):
    """Written (10, 90) after a keyword, and 10 90 after a flag."""

    def __str__(self) -> str:
        return " ".join(map(str, self))


def _sorted_by_arc(observations: list[Observations], counts: NDArray[Any], starts: NDArray[Any]) -> Floats:
    """Each batch goes straight to its places, so that only one more copy of the times is made."""
    times, filled = np.empty(counts.sum()), starts.copy()
    for batch in observations:
        order = np.argsort(batch.arcs, kind="stable")
        values = batch.times[order]
        is_time = ~np.isnan(values)
        arcs = np.repeat(batch.arcs[order], np.count_nonzero(is_time, axis=1))
        firsts = np.flatnonzero(np.diff(arcs, prepend=-1))
        sizes = np.diff(firsts, append=len(arcs))
        times[np.repeat(filled[arcs[firsts]] - firsts, sizes) + np.arange(len(arcs))] = values[is_time]
        filled[arcs[firsts]] += sizes
    for start, size in zip(starts[counts > 1].tolist(), counts[counts > 1].tolist(), strict=True):
        times[start : start + size].sort()
    return times
