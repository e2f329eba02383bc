"""The work of a batch, in the form in which it travels to a worker and back."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from robustsp.batch.outcome import Outcome
from robustsp.errors import InputError, RobustSPError, SolverError
from robustsp.graph import IntervalGraph, parts_of
from robustsp.labels import NodeLabel
from robustsp.methods.scenarios.observed import Observed
from robustsp.result import Result
from robustsp.scenario_solve import solve_observed
from robustsp.solve import Method, check_options, solve

# Two node numbers, or why the pair has none. The caller's own objects may not pickle, so they stay behind.
Ends: TypeAlias = tuple[int, int] | InputError
Answer: TypeAlias = Result | RobustSPError

LARGEST_CHUNK = 64
WORKER_DIED = "each worker that took this pair died, perhaps for lack of memory"


class Trip(NamedTuple):
    source: NodeLabel
    target: NodeLabel
    ends: Ends

    def outcome(self, answer: Answer) -> Outcome:
        if isinstance(answer, Result):
            return Outcome(source=self.source, target=self.target, result=answer)
        return Outcome(source=self.source, target=self.target, error=answer)


class Trips:
    """The caller's pairs, checked as they are read."""

    def __init__(self, graph: IntervalGraph, pairs: Any) -> None:
        self._labels = parts_of(graph).labels
        self._trips = (self._trip(*numbered) for numbered in enumerate(_rows(pairs)))
        self._fault: Exception | None = None

    def __iter__(self) -> Iterator[Trip]:
        return self._trips

    def read_ahead(self, count: int) -> list[Trip]:
        """Up to this many more. A fault in the input ends them, and waits for `raise_fault`."""
        trips = []
        try:
            for trip in islice(self._trips, count):
                trips.append(trip)
        except Exception as fault:
            self._fault = fault
        return trips

    def raise_fault(self) -> None:
        if self._fault:
            raise self._fault

    def _trip(self, position: int, pair: Any) -> Trip:
        try:
            if isinstance(pair, str | bytes | Set | Mapping):
                raise TypeError("it would unpack, but not into a source and then a target")
            source, target = pair
        except (TypeError, ValueError):
            raise InputError(f"pair {position} must be a source and a target, not {pair!r}") from None
        try:
            ends = self._labels.index(source, "source"), self._labels.index(target, "target")
        except InputError as error:
            return Trip(source, target, error.with_traceback(None))
        return Trip(source, target, ends)


def _rows(pairs: Any) -> Iterator[Any]:
    if hasattr(pairs, "to_pydict"):
        columns = pairs.to_pydict()
        return zip(*map(columns.__getitem__, _pair_columns(list(columns))), strict=True)
    if hasattr(pairs, "columns"):
        # Iterating over a data frame gives its columns.
        return zip(*map(pairs.__getitem__, _pair_columns(list(pairs.columns))), strict=True)
    if isinstance(pairs, str | bytes) or not hasattr(pairs, "__iter__"):
        raise InputError(f"pairs must be an iterable of (source, target), not {pairs!r}")
    rows: Iterator[Any] = iter(pairs)
    return rows


def _pair_columns(names: list[Any]) -> list[Any]:
    chosen = ["source", "target"] if {"source", "target"} <= set(names) else names
    if len(chosen) != 2:
        raise InputError(f"a frame of pairs needs two columns, or source and target, but has {names}")
    return chosen


@dataclass(frozen=True)
class Solver:
    """All that a worker needs. It is sent to each worker once."""

    graph: IntervalGraph
    method: Method
    time_limit: float | None
    gap: float
    memory_limit: float | None
    observed: Observed | None  # if given, they take the place of the intervals
    worst: float

    def answer(self, ends: Ends) -> Answer:
        if isinstance(ends, InputError):
            return ends
        source, target = (parts_of(self.graph).labels.values[end] for end in ends)
        try:
            if self.observed:
                limits = check_options(self.method, self.time_limit, self.gap, self.memory_limit)
                return solve_observed(self.observed, source, target, self.worst, limits)
            return solve(
                self.graph,
                source,
                target,
                self.method,
                self.time_limit,
                self.gap,
                memory_limit=self.memory_limit,
            )
        except RobustSPError as error:
            # A traceback would keep the whole query alive for as long as the outcome.
            return error.with_traceback(None)
        except MemoryError:
            return SolverError("out of memory")


def next_chunk_size(answers: list[Answer], aim_seconds: float) -> int:
    """How many pairs like these take about as long as is aimed at. A few quick ones prove little."""
    seconds = sum(answer.seconds for answer in answers if isinstance(answer, Result))
    growth = 4 if 4 * seconds <= aim_seconds else aim_seconds / seconds
    return max(1, min(int(len(answers) * growth), LARGEST_CHUNK))
