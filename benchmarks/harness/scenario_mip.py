"""The plain MIP for the scenario route, on HiGHS. It shares no code with the package."""

import time
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import block_array, csr_array, eye_array
from scipy.sparse.csgraph import dijkstra


@dataclass
class Trip:
    """Nodes are numbers from 0, and `costs` has a row for each scenario."""

    tail: np.ndarray
    head: np.ndarray
    costs: np.ndarray
    source: int
    target: int

    def __post_init__(self) -> None:
        self.size = max(self.tail.max(), self.head.max()) + 1
        # SciPy would add up parallel arcs, so only the cheapest of each bundle goes in.
        pairs, bundle = np.unique(np.stack([self.tail, self.head]), axis=1, return_inverse=True)
        cheapest = np.full((pairs.shape[1], len(self.costs)), np.inf)
        np.minimum.at(cheapest, bundle.ravel(), self.costs.T)
        matrices = (csr_array((cost, tuple(pairs)), shape=(self.size, self.size)) for cost in cheapest.T)
        self.least = np.array([dijkstra(matrix, indices=self.source)[self.target] for matrix in matrices])

    def regret(self, arcs: list[int], worst: float) -> float:
        assert [self.source, *self.head[arcs]] == [*self.tail[arcs], self.target], "not a route"
        count = max(1, worst * len(self.costs))
        falling = np.sort(self.costs[:, arcs].sum(axis=1) - self.least)[::-1]
        return falling @ np.clip(count - np.arange(len(falling)), 0, 1) / count


@dataclass
class MipAnswer:
    seconds: float  # of HiGHS alone
    proven: bool
    lower_bound: float
    regret: float


def solve_mip(trip: Trip, worst: float, cap: float) -> MipAnswer:
    """Minimise t + sum(u) / k over binary unit flows x, with u >= costs @ x - least - t and u >= 0.

    With k = 1, u is left at 0.
    """
    scenarios, arcs = trip.costs.shape
    count, every = max(1, worst * scenarios), np.arange(arcs)
    leaving, entering = (
        csr_array((np.ones(arcs), (ends, every)), shape=(trip.size, arcs)) for ends in (trip.tail, trip.head)
    )
    excess = [csr_array(trip.costs), csr_array(-np.ones((scenarios, 1))), -eye_array(scenarios)]
    matrix = block_array([[leaving - entering, None, None], excess], format="csr")
    supply = np.zeros(trip.size)
    supply[[trip.source, trip.target]] = 1, -1

    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 1e-6,
        "time_limit": float(cap),
    }.items():
        highs.setOptionValue(name, value)
    most = np.concatenate([np.ones(arcs), [np.inf], np.full(scenarios, np.inf if count > 1 else 0)])
    highs.addVars(len(most), np.zeros(len(most)), most)
    highs.changeColsCost(scenarios + 1, arcs + np.arange(scenarios + 1), [1, *[1 / count] * scenarios])
    highs.changeColsIntegrality(arcs, every, np.ones(arcs, np.uint8))
    lower, upper = np.append(supply, np.full(scenarios, -np.inf)), np.append(supply, trip.least)
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highspy.Highs.resetThreadScheduler(True)
    started = time.perf_counter()
    highs.run()
    seconds, info, status = time.perf_counter() - started, highs.getInfo(), highs.getModelStatus()
    highspy.Highs.resetThreadScheduler(True)
    assert status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit), status
    proven = status == highspy.HighsModelStatus.kOptimal
    return MipAnswer(min(seconds, cap), proven, info.mip_dual_bound, info.objective_function_value)
