"""Random numbers that stay the same in every release of NumPy, and the limit on what is drawn."""

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats, sorted_unique
from robustsp.errors import InputError

MOST_NODES, MOST_ARCS = 20_000_000, 50_000_000


class Draws:
    """NumPy promises a fixed stream for PCG64's raw bits, but not for the methods of a Generator."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.PCG64(seed)

    def uniform(self, count: int, low: float | Floats = 0.0, high: float | Floats = 1.0) -> Floats:
        shares = (self._bits.random_raw(count) >> np.uint64(11)) * 2.0**-53
        return np.minimum(low + shares * (high - low), high, dtype=np.float64)

    def distinct(self, count: int, below: int) -> NDArray[np.int64]:
        """So many different whole numbers from 0 up to `below`, sorted."""
        if 4 * count > below:
            return np.sort(np.argsort(self.uniform(below), kind="stable")[:count])
        chosen = np.empty(0, np.int64)
        while len(chosen) < count:
            more = self._bits.random_raw(count - len(chosen)) % np.uint64(below)
            chosen = sorted_unique(np.concatenate([chosen, more.astype(np.int64)]))
        return chosen


def check_size(nodes: int, arcs: int) -> None:
    if not 2 <= nodes <= MOST_NODES:
        raise InputError(f"n must be from 2 to {MOST_NODES:,}, not {nodes:,}")
    if arcs > MOST_ARCS:
        raise InputError(f"it would have {arcs:,} arcs, and the limit is {MOST_ARCS:,}")
