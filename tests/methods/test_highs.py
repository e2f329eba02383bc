"""Sharing HiGHS with the user, building its models, and what happens when it misbehaves."""

import highspy
import numpy as np
import pytest
from fresh_python import run_script
from reference import grid

import robustsp
from robustsp.methods.mip import formulation, highs
from robustsp.methods.query import Query


def test_the_users_own_highs_solves_work_before_and_after():
    assert run_script("""
        import highspy, robustsp

        def own_solve(threads):
            model = highspy.Highs()
            model.silent()
            model.setOptionValue("threads", threads)
            model.maximize(model.addIntegral(0, 3))
            return model.getObjectiveValue()

        graph = robustsp.generate("K-30-20-0.9-2")
        def statuses():
            methods = "auto", "benders", "mip"
            return {robustsp.solve(graph, 1, 30, method).status.value for method in methods}

        print(statuses(), own_solve(2), statuses(), own_solve(2))
    """) == ("{'optimal'} 3.0 {'optimal'} 3.0")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("method", ["auto", "benders", "mip"])
def test_a_callback_of_the_users_own_highs_solve_can_ask_for_a_route(method, threads):
    assert run_script(f"""
        import highspy, numpy, robustsp
        graph, rng, statuses = robustsp.generate("K-30-20-0.9-2"), numpy.random.default_rng(0), set()
        model = highspy.Highs()
        model.silent()
        model.setOptionValue("threads", {threads})
        items = [model.addBinary() for _ in range(30)]
        def total():
            return sum(int(weight) * item for weight, item in zip(rng.integers(5, 99, 30), items))
        for _ in range(4):
            model.addConstr(total() <= 600)
        model.cbMipImprovingSolution.subscribe(
            lambda _: statuses.add(robustsp.solve(graph, 1, 30, {method!r}).status.value)
        )
        model.maximize(total())
        print(statuses, model.getModelStatus().name)
    """) == ("{'optimal'} kOptimal")


def test_a_live_model_gets_its_seconds_anew_for_each_solve(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getRunTime", lambda _: 100.0, raising=False)
    with highs.IntegerModel(0, 0) as model:
        model.add_columns(np.ones(1), 0, 1)
        model.solve(5)
        assert model._highs.getOptionValue("time_limit")[1] == 105


@pytest.fixture
def small():
    return grid(1, 3, 4, "uniform")


@pytest.mark.parametrize("method", ["mip", "benders-classic", "benders"])
@pytest.mark.parametrize("call", ["run", "addRows", "addCols"])
def test_an_error_from_highs_is_reported(method, call, small, monkeypatch):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError, raising=False)
    with pytest.raises(robustsp.SolverError, match="HiGHS failed"):
        small.solve(method)


def test_the_sweep_does_without_a_failed_relaxation(small, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    small.check_optimal(small.solve("sweep"))


@pytest.mark.parametrize("method", ["mip", "benders-classic", "benders"])
@pytest.mark.parametrize("bound", [1e9, float("nan")])
def test_an_impossible_bound_is_reported(method, bound, small, monkeypatch):
    monkeypatch.setattr(highs.IntegerModel, "solve", lambda *_: highs.MipOutcome(bound, []))
    with pytest.raises(robustsp.SolverError, match="impossible"):
        small.solve(method)


@pytest.mark.parametrize("method", ["mip", "benders-classic", "benders"])
def test_a_bound_that_stays_short_is_not_called_optimal(method, small, monkeypatch):
    solve = highs.IntegerModel.solve

    def understate(model, seconds):
        outcome = solve(model, seconds)
        return highs.MipOutcome(outcome.bound * 0.999, outcome.solutions)

    monkeypatch.setattr(highs.IntegerModel, "solve", understate)
    result = small.solve(method)
    assert (result.status, result.regret) == ("gap", pytest.approx(small.optimum))


@pytest.mark.parametrize("method", ["mip", "benders-classic", "benders"])
def test_a_model_that_is_built_in_blocks_is_the_same_model(method, monkeypatch):
    monkeypatch.setattr(formulation, "ARCS_BETWEEN_CHECKS", 3)
    for seed in range(12):
        case = grid(seed, 3, 4)
        case.check_optimal(case.solve(method))


@pytest.mark.parametrize("method", ["mip", "benders-classic"])
def test_time_can_run_out_while_a_model_is_built(method, small, monkeypatch):
    blocks = []
    monkeypatch.setattr(formulation, "ARCS_BETWEEN_CHECKS", 3)
    monkeypatch.setattr(highs.IntegerModel, "add_binaries", lambda *block: blocks.append(block))
    monkeypatch.setattr(Query, "seconds_left", property(lambda _: 2 - len(blocks)))
    result = small.solve(method)
    small.check_route(result)
    assert (result.status, len(blocks)) == ("time_limit", 2)
