"""Paths with weights: a mixed strategy, and so a unit flow."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from robustsp._support.arrays import Floats, Indices


@dataclass(frozen=True)
class Mixture:
    paths: list[Indices]
    weights: Floats  # not negative, and they sum to 1

    @classmethod
    def even(cls, paths: list[Indices]) -> Self:
        return cls(paths, np.full(len(paths), 1 / len(paths)))

    def flow(self) -> tuple[Indices, Floats]:
        """The arcs of the weighted paths, end to end, and the share on each."""
        used = self.weights.nonzero()[0]
        paths = [self.paths[index] for index in used.tolist()]
        return np.concatenate(paths), self.weights[used].repeat([len(path) for path in paths])
