"""Limits, interruption, threads and processes."""

import _thread
import functools
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from market_split import MarketSplit
from reference import Case

import robustsp
from robustsp.methods.query import Query
from robustsp.solve import METHODS

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@pytest.fixture(scope="module")
def hard():
    """Out of reach of any search, however fast, and yet with a known optimum."""
    return MarketSplit(items=100, markets=20)


@pytest.mark.parametrize("seed", range(3))
def test_the_planted_optimum_is_that_of_enumeration(seed):
    small = MarketSplit(items=4, markets=1, seed=seed)
    assert small.optimum == small.planted_regret


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_leaves_a_route_and_a_valid_bound(method, hard):
    result = hard.solve(method, time_limit=0.5)
    hard.check_route(result)
    assert result.status == "time_limit"
    for bounds in (*result.history, result):
        assert bounds.lower_bound <= hard.planted_regret * (1 + 1e-9) < bounds.regret


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_raises_and_leaves_the_graph_usable(method, hard):
    timer = threading.Timer(0.3, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        hard.solve(method, time_limit=60, on_round=lambda entry: entry.phase == "start" and timer.start())
    nearby = Case(hard.arcs, 0, 2)
    nearby.check_optimal(robustsp.solve(hard.graph, 0, 2), nearby.solve().regret)


@pytest.mark.parametrize("method", ["auto", "benders", "ranking", "branch-and-bound"])
def test_a_search_that_is_cut_off_leaves_nothing_behind(method, hard, monkeypatch):
    # With the loop blind to the clock, only a search in progress can notice that time is up.
    monkeypatch.setattr(Query, "finished", property(lambda query: query.closed or query.stopped_by))
    before = robustsp.solve(hard.graph, 0, 4)
    for _ in range(8):
        result = hard.solve(method, time_limit=0)
        assert result.status == "time_limit"
        hard.check_route(result)
    after = robustsp.solve(hard.graph, 0, 4)
    assert (after.arcs, after.regret, after.status) == (before.arcs, before.regret, "optimal")


@linux_only
@pytest.mark.parametrize("method", ["sweep", "mip"])
def test_the_command_line_shows_its_bounds_and_answers_ctrl_c(method, hard, tmp_path):
    robustsp.write_graph(hard.graph, tmp_path / "hard.csv")
    terminal, stderr = os.openpty()
    words = [
        "solve",
        tmp_path / "hard.csv",
        "--source",
        0,
        "--target",
        hard.target,
        "--method",
        method,
        "--json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "robustsp", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=stderr,
    ) as process:
        os.close(stderr)
        shown = b""
        while b"least regret between" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate()[0])
    os.close(terminal)
    assert (process.returncode, printed["status"]) == (130, "interrupted")
    assert printed["regret"] == pytest.approx(hard.regret(printed["arcs"]), rel=1e-12)


def test_threads_share_a_graph():
    graph = robustsp.generate("road-2000", seed=3)
    nodes = graph.nodes
    queries = [(nodes[step], nodes[-1 - 7 * step], "auto" if step % 8 else "benders") for step in range(40)]

    def route(query):
        return robustsp.solve(graph, *query).arcs

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(route, queries)) == list(map(route, queries))


def test_a_spawned_process_solves_a_pickled_graph():
    graph, methods = robustsp.generate("K-30-20-0.9-2"), list(METHODS)
    solve = functools.partial(robustsp.solve, graph, 1, 30)
    here = [solve(method).arcs for method in methods]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert [result.arcs for result in pool.map(solve, methods)] == here
