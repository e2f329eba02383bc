"""What runs in the child process: a solve or a batch, with the clock around nothing else."""

import math
import signal
import time
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

import robustsp
from benchmarks.harness import peers
from benchmarks.harness.child import peak_bytes
from benchmarks.harness.partial_methods import PARTIAL_METHODS
from robustsp.generators import generate
from robustsp.graph import parts_of
from robustsp.methods.mip.highs import still_running
from robustsp.solve import METHODS


@dataclass
class Answer:
    """The defaults describe a solver that had to be killed."""

    seconds: float
    proven: bool = False
    arcs: list[int] | None = None
    regret: float = math.inf  # a peer's objective, which may lie above its route's regret
    bound: float = 0.0
    history: list[robustsp.Round] = field(default_factory=list)
    peak_bytes: int = 0

    @property
    def gap(self) -> float:
        return 0.0 if self.proven else 1 - self.bound / self.regret


def warm_up(state, method: str) -> None:
    """Pay for imports and first calls."""
    METHODS.update(PARTIAL_METHODS)
    state.method = method
    take_graph(state, generate("K-14-20-0.9-2", seed=2))  # hard enough to reach the master
    prepare(state, 1, 14, 5.0)
    solve(state)


def take_graph(state, graph: robustsp.IntervalGraph) -> None:
    state.graph = graph
    node = parts_of(graph).labels.of([0])[0]
    robustsp.solve(graph, node, node)  # makes the workspace, which all queries on a graph share


def prepare(state, source: object, target: object, cap: float) -> bool:
    """Do what is not charged. Say whether the method may take the instance."""
    state.query = source, target, state.method, cap
    if state.method in peers.PEERS:
        state.peer = peers.PEERS[state.method](peers.Formulation(state.graph, source, target), cap)
        return state.peer.licensed()
    return True


def solve(state) -> Answer:
    started = time.perf_counter()
    if state.method in peers.PEERS:
        state.peer.run()
        return Answer(time.perf_counter() - started, *state.peer.outcome())
    result = robustsp.solve(state.graph, *state.query)
    seconds = time.perf_counter() - started
    proven = result.status == "optimal"
    return Answer(
        seconds, proven, result.arcs, result.regret, result.lower_bound, result.history, peak_bytes()
    )


def past_time_limit(state, source: object, target: object, method: str, limit: float) -> float | None:
    """The seconds by which a solve overruns its limit, or None if it ends before."""
    started = time.perf_counter()
    result = robustsp.solve(state.graph, source, target, method, limit)
    return time.perf_counter() - started - limit if result.status == "time_limit" else None


def past_interrupt(state, source: object, target: object, method: str, moment: float) -> float | None:
    """The same for Ctrl-C. The kernel sends the signal, since a thread might have to wait for the GIL."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    started = time.perf_counter()
    signal.setitimer(signal.ITIMER_REAL, moment)
    try:
        robustsp.solve(state.graph, source, target, method)
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        return time.perf_counter() - started - moment
    return None


def is_busy(_) -> bool:
    """Whether a HiGHS run that was given up is still using a core."""
    return still_running()


@dataclass
class Batch:
    seconds: float
    routes: np.ndarray  # a hash of each pair's route and regret; 0 where there is no proof
    peak_bytes: int

    @property
    def stopped(self) -> int:
        return int(np.sum(self.routes == 0))


def solve_batch(state, pairs: list, workers: int, cap: float, budget: float) -> Batch:
    """Starting the workers is part of the time."""
    routes, started = np.zeros(len(pairs), np.int64), time.perf_counter()
    with closing(robustsp.solve_many(state.graph, pairs, workers=workers, time_limit=cap)) as outcomes:
        for done, outcome in enumerate(outcomes):
            assert outcome.result, outcome.error
            routes[done] = hash((outcome.regret, *outcome.arcs)) if outcome.status == "optimal" else 0
            if time.perf_counter() - started > budget:
                break
    return Batch(time.perf_counter() - started, routes[: done + 1], peak_bytes())
