"""A live HiGHS model. This is the one file that knows highspy and its quirks."""

import math
import os
import shutil
import tempfile
import threading
import time
from dataclasses import dataclass
from functools import cache
from typing import IO, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from robustsp._core import prepare_thread
from robustsp._support.arrays import Floats, Indices
from robustsp._support.memory import LIBRARY_BYTES, reserve
from robustsp.errors import SolverError

# HiGHS refuses a coefficient of this size.
LARGEST_ENTRY = 1e15
# How long past its time limit HiGHS gets to hand in what it has.
_GRACE_SECONDS = 0.3
_POLL_SECONDS = 0.05
_THREAD_BYTES = 16 * 2**20
_THREAD_NAME = "robustsp-highs"

_NONE = np.empty(0, np.int32)


@dataclass(frozen=True)
class MipOutcome:
    """A bound on the objective, and the column values of each improving solution, best last."""

    bound: float
    solutions: list[Floats]


class _Model:
    """A minimisation that grows by rows and columns. Tolerances are absolute: scale costs first."""

    def __init__(self) -> None:
        reserve().close()
        self._highs: Any = _highspy().Highs()
        self._set(output_flag=False, threads=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # highspy's callback objects form a cycle that would keep the model until a full collection.
        self._highs.callbacks = []

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            _require(self._highs.setOptionValue(name, value), f"set {name}")

    def add_columns(self, cost: Floats, lower: float, upper: float) -> None:
        self._add_columns(cost, lower, upper, np.empty((len(cost), 0), np.int32), ())

    def _add_columns(
        self, cost: Floats, lower: float, upper: float, rows: Indices, values: ArrayLike
    ) -> None:
        count, height = rows.shape
        bounds = np.full(count, float(lower)), np.full(count, float(upper))
        starts = np.arange(count, dtype=np.int32) * height
        matrix = rows.size, starts, rows.ravel(), np.full(rows.shape, values, np.float64).ravel()
        _require(self._highs.addCols(count, cost, *bounds, *matrix), "add columns")

    def add_row(self, lower: float, upper: float, columns: Indices, values: Floats) -> None:
        _require(self._highs.addRow(lower, upper, len(columns), columns, values), "add a row")


class LinearModel(_Model):
    """A small LP, solved again from its last basis after each addition."""

    def __init__(self) -> None:
        super().__init__()
        self._set(presolve="off", simplex_scale_strategy=0)
        # A thread has one scheduler. If the user's own solves made it, they may be using it right now.
        self._owns_scheduler = not _highspy().Highs.getThreadSchedulerNumThreads()
        if not self._owns_scheduler:
            self._set(threads=0)

    def __exit__(self, *_: object) -> None:
        if self._owns_scheduler:
            # Left in place, our one-thread scheduler would refuse the user's next two-thread solve.
            _highspy().Highs.resetThreadScheduler(False)
        super().__exit__()

    def add_column(self, rows: Indices, values: Floats) -> None:
        _require(self._highs.addCol(0.0, 0.0, math.inf, len(rows), rows, values), "add a column")

    def keep_rows(self, count: int) -> None:
        """Delete all rows but the first so many."""
        rows = np.arange(count, self._highs.getNumRow(), dtype=np.int32)
        _require(self._highs.deleteRows(len(rows), rows), "delete rows")

    def solve(self) -> tuple[Floats, Floats] | None:
        """The column values and the row duals, or None if HiGHS finds no optimum."""
        _run(self._highs)
        if self._highs.getModelStatus() != _highspy().HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)


class IntegerModel(_Model):
    """A MIP. It runs in a thread of its own, as HiGHS can be deaf to the clock and Ctrl-C for long."""

    def __init__(self, absolute_gap: float, relative_gap: float) -> None:
        super().__init__()
        self._set(mip_abs_gap=absolute_gap, mip_rel_gap=relative_gap, mip_feasibility_tolerance=1e-8)
        self._run: _Run | None = None

    def __exit__(self, *_: object) -> None:
        if self._run is None or self._run.done.is_set():
            super().__exit__()

    def add_binaries(self, cost: Floats, rows: Indices, values: ArrayLike) -> None:
        """Append columns. Column `i` has these values in the rows `rows[i]`."""
        columns = np.arange(len(cost), dtype=np.int32) + self._highs.getNumCol()
        self._add_columns(cost, 0, 1, rows, values)
        kinds = np.full(len(columns), _highspy().HighsVarType.kInteger.value, np.uint8)
        _require(self._highs.changeColsIntegrality(len(columns), columns, kinds), "make columns binary")

    def add_rows(
        self, lower: Floats, upper: Floats, *entries: tuple[ArrayLike, ArrayLike, ArrayLike]
    ) -> None:
        """Append rows. Each entry is (rows, columns, values), with the rows counted from zero."""
        parts = zip(*(np.broadcast_arrays(*entry) for entry in entries or [(_NONE,) * 3]), strict=True)
        rows, columns, values = (np.concatenate(part) for part in parts)
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(len(lower))).astype(np.int32)
        matrix = len(rows), starts, columns[order].astype(np.int32), values[order].astype(np.float64)
        _require(self._highs.addRows(len(lower), lower, upper, *matrix), "add rows")

    def skip_feasibility_jump(self) -> None:
        """That search for a first solution takes a small model as long again, and any route is one."""
        self._set(mip_heuristic_run_feasibility_jump=False)

    def fix_at_zero(self, columns: Indices) -> None:
        zeros = np.zeros(len(columns))
        _require(self._highs.changeColsBounds(len(columns), columns, zeros, zeros), "fix columns")

    def suggest(self, columns: Indices, values: Floats) -> None:
        """Start from these values of the binaries. Any later change to the model discards them."""
        _require(self._highs.setSolution(len(columns), columns, values), "take a starting solution")

    def write(self, file: IO[bytes], format: str, columns: list[str], rows: list[str]) -> None:
        """Write the model as "mps" or "lp", with these names."""
        for rename, names in ((self._highs.passColName, columns), (self._highs.passRowName, rows)):
            for position, name in enumerate(names):
                _require(rename(position, name), f"take the name {name}")
        # HiGHS writes only to a path, whose ending picks the format.
        with tempfile.TemporaryDirectory() as folder:
            draft = os.path.join(folder, f"model.{format}")
            _require(self._highs.writeModel(draft), "write the model")
            with open(draft, "rb") as written:
                # It does not notice a full disk, so look for the last line.
                written.seek(max(os.path.getsize(draft) - 16, 0))
                if written.read().lower().split()[-1:] not in ([b"endata"], [b"end"]):
                    raise SolverError(f"HiGHS wrote only part of the model; is {tempfile.gettempdir()} full?")
                written.seek(0)
                shutil.copyfileobj(written, file)

    def solve(self, seconds: float) -> MipOutcome:
        """Solve for at most about this long. After a time-out the model must not be used again."""
        if seconds <= 0:
            return MipOutcome(-math.inf, [])
        # The LP that completes a suggestion counts all runs against the limit, but the MIP only this one.
        self._set(time_limit=self._highs.getRunTime() + seconds)
        self._run = _Run(self._highs, seconds)
        return self._run.outcome()


class _Run:
    """One MIP solve. If it is given up, its thread goes on until HiGHS next asks whether to stop."""

    def __init__(self, highs: Any, seconds: float) -> None:
        self.done = threading.Event()
        self._highs = highs
        self._bound = -math.inf
        self._solutions: list[Floats] = []
        self._deadline = time.perf_counter() + seconds
        self._error: Exception | None = None

    def outcome(self) -> MipOutcome:
        try:
            self._start()
            while not self.done.wait(_POLL_SECONDS) and time.perf_counter() < self._deadline + _GRACE_SECONDS:
                pass
        finally:
            self._deadline = -math.inf
        if self._error:
            raise self._error
        return MipOutcome(self._bound, list(self._solutions))

    def _start(self) -> None:
        # If a thread gets its stack but nothing more, Python waits for ever for it to start.
        reserve(_THREAD_BYTES).close()
        try:
            threading.Thread(target=self._work, name=_THREAD_NAME).start()
        except RuntimeError as error:
            raise MemoryError("there is no room for a thread to run HiGHS in") from error

    def _work(self) -> None:
        highs = self._highs
        try:
            prepare_thread()
            highs.cbMipInterrupt.subscribe(self._on_poll)
            highs.cbMipImprovingSolution.subscribe(self._on_solution)
            returned, status = _run(highs), highs.getModelStatus()
            _require(returned, "solve")
            statuses = _highspy().HighsModelStatus
            if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
                raise SolverError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
            solution = highs.getSolution()
            if solution.value_valid:
                self._solutions.append(np.array(solution.col_value))
                self._bound = highs.getInfo().mip_dual_bound
        except Exception as error:
            self._error = error
        finally:
            highs.clearCallbacks()
            self.done.set()

    def _on_poll(self, event: Any) -> None:
        self._bound = event.data_out.mip_dual_bound
        event.interrupt(time.perf_counter() >= self._deadline)

    def _on_solution(self, event: Any) -> None:
        self._solutions.append(np.array(event.data_out.mip_solution))


@cache
def _highspy() -> Any:
    """highspy is slow to import and many solves make no model, so the first model imports it."""
    # Loading it crashes the process if memory runs out half way.
    reserve(LIBRARY_BYTES).close()
    try:
        import highspy
    except ImportError as error:
        # Its extension reports Ctrl-C during its start as a failure to import.
        if isinstance(error.__cause__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise
    return highspy


def still_running() -> bool:
    """Whether a run that was given up has yet to notice."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def _run(highs: Any) -> object:
    # HiGHS reports a lack of memory, but highspy crashes on it: keep room for the calls that follow.
    with reserve():
        returned = highs.run()
    if highs.getModelStatus() == _highspy().HighsModelStatus.kMemoryLimit:
        raise MemoryError("HiGHS ran out of memory")
    return returned


def _require(status: object, action: str) -> None:
    if status == _highspy().HighsStatus.kError:
        raise SolverError(f"HiGHS failed to {action}")
