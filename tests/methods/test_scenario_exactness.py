"""The scenario route against enumeration and against the plain MIP."""

import sys
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from legal_routes import town
from reference import Case, grid, multigraph
from scenario_cases import SHARES, Enumerated, draw_scenarios

import robustsp
from robustsp.methods.mip.highs import LinearModel
from robustsp.methods.scenarios import loop
from robustsp.methods.scenarios.query import ScenarioQuery
from robustsp.methods.scenarios.relaxation import admissible


@pytest.fixture(
    params=["as it is", "the LP after each prefix", "no LP", "no routes from the LP", "from the target"]
)
def _variant(request, monkeypatch):
    """On small networks the LP finds most optima by itself, which would hide a fault of the search."""
    if request.param in ("the LP after each prefix", "no routes from the LP"):
        monkeypatch.setattr(loop, "_FIRST_SPELL", 1)
    if request.param == "from the target":
        front = loop.Front
        monkeypatch.setattr(loop, "Front", lambda *arguments: front(*arguments[:-1], mirrored=True))
    if request.param == "no LP":
        monkeypatch.setattr(LinearModel, "solve", lambda _: None)
    if request.param in ("no LP", "no routes from the LP", "from the target"):
        monkeypatch.setattr("robustsp.methods.scenarios.relaxation.worst_mean", lambda *_: np.inf)


def solve(case, scenarios, worst, **options):
    return robustsp.solve_scenarios(case.graph, case.source, case.target, scenarios, worst, **options)


def check_all_shares(case, scenarios, shares=SHARES):
    truth = Enumerated(case.paths, scenarios)
    for worst in shares:
        result = solve(case, scenarios, worst)
        assert result.status == "optimal"
        assert result.nodes == [case.source, *(case.arcs[arc][1] for arc in result.arcs)]
        assert result.rival_nodes == [case.source, *(case.arcs[arc][1] for arc in result.rival_arcs)]
        truth.check(result, worst)


@pytest.mark.usefixtures("_variant")
def test_multigraphs_with_zones_loops_and_zeros():
    for seed in range(40):
        case = multigraph(seed)
        check_all_shares(case, draw_scenarios(seed, len(case.arcs)))


@pytest.mark.usefixtures("_variant")
def test_grids():
    for seed in range(12):
        case = grid(seed, 4, 4)
        check_all_shares(case, draw_scenarios(seed, len(case.arcs)), (0, 0.25, 0.37, 0.6))


@pytest.mark.usefixtures("_variant")
def test_many_prefixes_at_one_node_among_free_cycles():
    links = [(node, node + 1, 0, 0) for node in range(10) for _ in range(2)]
    case = Case(links + [(node + 1, node, 0, 0) for node in range(10)], 0, 10)
    scenarios = draw_scenarios(1, 30, 6, "uniform")
    scenarios[:, 20:] = 0
    check_all_shares(case, scenarios, (0, 0.4))


@pytest.mark.parametrize("longest_rule", [2, 4])
def test_turn_rules_bind_the_route_and_each_scenarios_best(longest_rule):
    for seed in range(25):
        case, worst = town(seed, longest_rule), SHARES[seed % 4]
        graph, scenarios = case.graph(), draw_scenarios(seed, len(case.arcs))
        for ends in permutations(case.nodes(), 2):
            if not (routes := case.routes(*ends)):
                with pytest.raises(robustsp.NoPathError):
                    robustsp.solve_scenarios(graph, *ends, scenarios)
                continue
            comparison = robustsp.compare(graph, *ends, scenarios=scenarios, worst=worst)
            result = comparison.scenario_result
            found = [tuple(result.arcs), tuple(result.rival_arcs)]
            assert (result.status, *map(case.is_legal, found)) == ("optimal", True, True)
            assert result.nodes == [ends[0], *(case.arcs[arc][1] for arc in result.arcs)]
            # A detour that costs nothing is legal too, but is not enumerated.
            Enumerated(map(list, routes + found), scenarios).check(result, worst)
            assert comparison.routes["scenarios"].tail_realised_regret == pytest.approx(result.regret)


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e12, 1e280])
def test_any_unit_of_cost(unit):
    for seed in range(4):
        case = grid(seed, 3, 4)
        check_all_shares(case, unit * draw_scenarios(seed, len(case.arcs), 8), (0, 0.3))


def test_a_freak_cost_on_one_arc_blurs_nothing():
    for seed in range(10):
        case = grid(seed, 3, 4)
        scenarios = draw_scenarios(seed, len(case.arcs), 8, "uniform")
        scenarios[seed % 8, seed] = 1e250
        check_all_shares(case, scenarios, (0, 0.3, 1))


@pytest.mark.parametrize("shared", [1e9, 1e12, 1e15])
def test_a_huge_cost_that_all_routes_share_never_lifts_the_bound(shared):
    case = Case([(0, 1, 0, 0), *[(1, 2, 0, 0)] * 3], 0, 2)
    result = solve(case, [[shared, 0, 20, 7], [shared, 8, 0, 7], [0, 0, 1, 4]], 0)
    assert result.lower_bound <= 7 <= result.regret
    assert result.regret == 7 or shared > 1e12


def test_countless_routes_that_tie():
    case = grid(0, 25, 25)
    scenarios = np.full((2, len(case.arcs)), 0.1)
    # The two ways out of the source are each slow in one scenario. After that, all is alike.
    scenarios[[0, 1], [arc for arc, _ in case.outgoing[0]]] = 1.1
    result = solve(case, scenarios, 0, memory_limit=2**23)
    assert (result.status, result.regret) == ("optimal", pytest.approx(1))


@pytest.mark.parametrize("gap", [0.05, 0.3, 1])
def test_a_gap_is_kept(gap):
    statuses = set()
    for seed in range(8):
        case = grid(seed, 4, 4)
        scenarios = draw_scenarios(seed, len(case.arcs), 12, "uniform")
        result = solve(case, scenarios, 0, gap=gap)
        Enumerated(case.paths, scenarios).check(result, 0)
        assert result.gap <= gap + 1e-9
        statuses.add(result.status)
    assert "gap" in statuses <= {"gap", "optimal"}


def test_the_cutoff_never_rises(monkeypatch):
    cutoffs, consider = [], ScenarioQuery.consider
    monkeypatch.setattr(
        ScenarioQuery, "consider", lambda q, route: (consider(q, route), cutoffs.append(q.cutoff))
    )
    case = grid(3, 7, 7)
    solve(case, draw_scenarios(3, len(case.arcs), 20, "uniform"), 0)
    assert len(set(cutoffs)) > 1
    assert cutoffs == sorted(cutoffs, reverse=True)


@pytest.mark.parametrize("count", [1, 2.5, 6])
def test_any_weights_from_highs_are_made_admissible(count):
    rng = np.random.default_rng(0)
    for scale in (0, 0.01, 0.3, 10):
        weights = admissible(scale * rng.normal(0.5, 1, 6), count)
        assert weights.sum() == pytest.approx(1, abs=1e-15)
        assert 0 <= weights.min() <= weights.max() <= 1 / count + 1e-16


@pytest.mark.parametrize(("seed", "worst"), [(0, 0), (1, 0.25), (2, 0.13), (3, 0)])
def test_against_the_plain_mip(seed, worst):
    pytest.importorskip("scipy")
    sys.path.append(str(Path(__file__).parents[2]))
    from benchmarks.harness.scenario_mip import Trip, solve_mip

    case = grid(seed, 7, 7)
    scenarios = draw_scenarios(seed, len(case.arcs), 12, "together")
    trip = Trip(case.graph.tail, case.graph.head, scenarios, case.source, case.target)
    result, peer = solve(case, scenarios, worst), solve_mip(trip, worst, 100)
    assert (result.status, peer.proven) == ("optimal", True)
    assert result.regret == pytest.approx(peer.regret, rel=1e-5)
    assert result.regret == pytest.approx(trip.regret(result.arcs, worst))
