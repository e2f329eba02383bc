"""A batch on a Dask cluster. Importing this file needs the `dask` extra."""

import asyncio
import pickle
import uuid
from collections import deque
from collections.abc import Generator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from robustsp._support.imports import require
from robustsp.batch.outcome import Outcome
from robustsp.batch.solver import WORKER_DIED, Answer, Solver, next_chunk_size, outcome_of
from robustsp.errors import InputError, SolverError
from robustsp.io.formats.rsp.sharing import pickled_by_file, unpickled_by_file
from robustsp.trips.checked import CheckedPair, CheckedPairs, Ends

distributed = require("distributed", "dask")

_CHUNK_SECONDS = 0.5
_CHUNKS_PER_THREAD = 4


class _Resident(distributed.WorkerPlugin):  # type: ignore[name-defined,misc]
    """Holds the solver on every worker. Unlike scattered data, it also reaches one that joins later."""

    def __init__(self, pickled_solver: bytes) -> None:
        self._pickled_solver, self.solver = pickled_solver, None

    def setup(self, worker: Any) -> None:
        self.solver = unpickled_by_file(self._pickled_solver)
        del self._pickled_solver


class _Eviction(distributed.SchedulerPlugin):  # type: ignore[name-defined,misc]
    """Frees the workers of a solver whose client was killed before it could do so."""

    def __init__(self, name: str, client_id: str) -> None:
        self.name, self._client_id = name, client_id

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client_id:
            scheduler.remove_plugin(self.name)
            self._task = asyncio.ensure_future(scheduler.unregister_worker_plugin(None, self.name))


def connect(address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error


def solve_on_cluster(solver: Solver, trips: CheckedPairs, client: Any) -> Generator[Outcome, None, None]:
    if not isinstance(client, distributed.Client) or client.asynchronous:
        raise InputError(f"client must be a distributed.Client that is not asynchronous, not {client!r}")
    return _outcomes(solver, trips, client)


def _outcomes(solver: Solver, trips: CheckedPairs, client: Any) -> Generator[Outcome, None, None]:
    name = f"robustsp-{uuid.uuid4().hex}"
    window: deque[tuple[list[CheckedPair], Any]] = deque()
    is_sent_whole = False

    def submit(chunk: list[CheckedPair]) -> Any:
        return client.submit(_solve_chunk, name, _Chunk(chunk), pure=False)

    def answers_of(chunk: list[CheckedPair], future: Any) -> list[Answer]:
        nonlocal is_sent_whole
        answers: list[Answer] | None = future.result()
        if answers is None:
            # A worker lacks the file of a stored network, so all get the graph itself.
            if not is_sent_whole:
                client.register_plugin(_Resident(pickle.dumps(solver)), name=name)
            is_sent_whole, answers = True, submit(chunk).result()
        if answers is None:
            raise SolverError("a Dask worker could not be given the network")
        return answers

    def try_alone(trip: CheckedPair) -> Answer:
        try:
            return answers_of([trip], submit([trip]))[0]
        except distributed.KilledWorker:
            return SolverError(WORKER_DIED)

    try:
        client.register_plugin(_Eviction(name, client.id), name=name)
        client.register_plugin(_Resident(pickled_by_file(solver)), name=name)
        size = 1
        while True:
            room = _CHUNKS_PER_THREAD * max(sum(client.nthreads().values()), 1)
            while len(window) < room and (chunk := trips.read_ahead(size)):
                window.append((chunk, submit(chunk)))
            if not window:
                break
            chunk, future = window.popleft()
            try:
                answers = answers_of(chunk, future)
            except distributed.KilledWorker:
                # Dask blames all the tasks that a dead worker held, so each pair gets a trial of its own,
                # once the other chunks have ended.
                for _, other in window:
                    other.exception()
                answers = list(map(try_alone, chunk))
            size = next_chunk_size(answers, _CHUNK_SECONDS)
            yield from map(outcome_of, chunk, answers)
    except Exception as error:
        # Dask has many errors for this, which depend on the call that was the first to notice.
        if client.status != "running" or isinstance(error, CancelledError | OSError):
            raise SolverError(f"lost the Dask scheduler, or it cancelled the work: {error}") from error
        raise
    finally:
        if client.status == "running":
            with suppress(OSError, ValueError):
                client.cancel([future for _, future in window])
                client.unregister_scheduler_plugin(name)
                client.unregister_worker_plugin(name)
    trips.raise_fault()


class _Chunk:
    """Dask searches lists and tuples among a task's arguments for other tasks, but not this."""

    def __init__(self, trips: list[CheckedPair]) -> None:
        self.ends: list[Ends] = [trip.ends for trip in trips]


def _solve_chunk(name: str, chunk: _Chunk) -> list[Answer] | None:
    solver = getattr(distributed.get_worker().plugins.get(name), "solver", None)
    return None if solver is None else [solver.answer(ends) for ends in chunk.ends]
