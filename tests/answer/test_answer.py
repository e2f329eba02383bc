"""The answer in words and as features: streets, detours, times and coordinates."""

import copy
import gc
import json
import pickle
import re
import weakref
from dataclasses import fields, replace

import numpy as np
import pytest
from reference import EXAMPLE

import robustsp
from robustsp._support.text import cost_text, term_texts
from robustsp.answer.itinerary import Walk, detours
from robustsp.graph import parts_of

STREETS = EXAMPLE.with_name("streets.csv")
NODES = EXAMPLE.with_name("commute-nodes.csv")


def gains(result):
    return [float(gain) for gain in re.findall(r"gains (\S+)", result.to_text(full=True))]


def test_streets_detours_and_times():
    lines = robustsp.solve(robustsp.read_graph(STREETS), "home", "work")._summary()
    assert lines["Via"] == "Mill Lane -> Ring Road -> Harbour Street"
    assert lines["Cost"] == "14 min to 24 min 40 s"
    assert lines["Regret"].startswith("at worst 13 min 30 s longer")
    assert lines["Detour"].splitlines() == [
        "gains 5 min 40 s from the source by High Street to Ring Road (node market)",
        "gains 7 min 50 s from Ring Road (node market) by Park Avenue and Dock Road to the target",
    ]


@pytest.mark.parametrize(
    ("cost", "unit", "text"),
    [
        (210.5959123, "s", "3 min 31 s"),
        (59.7, "s", "1 min"),
        (0.04321, "s", "0.0432 s"),
        (0.0, "h", "0 s"),
        (2.5, "min", "2 min 30 s"),
        (1.26, "h", "1 h 15 min 36 s"),
        (210.5959123, None, "210.5959123"),
    ],
)
def test_times(cost, unit, text):
    assert cost_text(cost, unit) == text


def test_rounding_keeps_bounds_true_and_sums_whole():
    assert cost_text(59.7, "s", is_bound=True) == "59 s"
    assert term_texts([10.4, 10.45, 10.3], 31.15, "s") == ["10 s", "11 s", "10 s"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("has_turns", [False, True])
def test_gains_add_up_on_any_walk_and_in_the_worst_scenario(has_turns):
    random, checked = np.random.default_rng(1), 0
    for _ in range(60):
        pairs = np.array([(a, b) for a in range(7) for b in range(7) if a != b and random.random() < 0.45])
        lower = random.integers(0, 9, len(pairs))
        table = {"tail": pairs[:, 0], "head": pairs[:, 1], "lower": lower}
        table["upper"] = lower + random.integers(0, 9, len(pairs))
        moves = [(a, b, d) for a, b in pairs for c, d in pairs if b == c and random.random() < 0.2]
        turns = dict(zip(["from", "via", "to"], np.array(moves).T, strict=True)) if has_turns else None
        graph = robustsp.read_graph(table, turns=turns)
        for _ in range(5):
            walk = [int(pairs[0, 0])]
            while len(walk) < 8 and len(onward := pairs[pairs[:, 0] == walk[-1], 1]):
                walk.append(int(random.choice(onward)))
            try:
                priced = robustsp.evaluate(graph, walk)
            except robustsp.InputError:
                continue
            days = random.integers(0, 20, (4, len(pairs)))
            observed = robustsp.solve_scenarios(graph, walk[0], walk[-1], days)
            assert sum(gains(priced)) == priced.regret
            assert sum(gains(observed)) == observed.max_regret
            assert min(gains(priced) + gains(observed), default=0) >= 0
            checked += 1
    assert checked > 50


def test_a_rival_that_meets_the_route_out_of_order():
    route, rival = Walk("sabt", [0, 1, 2], [5, 5, 5]), Walk("sbat", [3, 4, 5], [1, 1, 1])
    assert detours(route, rival) == [(0, 2, 0, 1, 9), (2, 3, 1, 3, 3)]


@pytest.mark.parametrize("costs", [[7, 1], [1, 7]])
def test_a_loss_joins_its_neighbour(costs):
    assert detours(Walk("sat", [0, 1], [5, 5]), Walk("sat", [2, 3], costs)) == [(0, 2, 0, 2, 2)]


def test_a_loop_is_skipped():
    graph = robustsp.IntervalGraph(list("saba"), list("abat"), [1] * 4, [2] * 4)
    text = robustsp.evaluate(graph, list("sabat")).to_text(full=True)
    assert "gains 4 by skipping a loop of 2 arcs at node a" in text


def test_long_answers_are_shortened_unless_asked(cli, tmp_path):
    rows = [f"{n},{n + 1},Road {n},10,{20 + n}\n{n},{n + 1},Lane {n},11,99\n" for n in range(20)]
    (path := tmp_path / "ladder.csv").write_text("from,to,name,lower,upper\n" + "".join(rows))
    for words in (["solve", "--source", 0, "--target", 20], ["evaluate", "--arcs", *range(0, 40, 2)]):
        short, full = (
            " ".join(cli(words[0], path, *words[1:], *more)[1].split()) for more in ([], ["--full"])
        )
        assert "Via: Road 0 -> Road 9 -> " in short
        assert "Road 19 (8 shorter streets left out)" in short
        assert "gains 240 on 15 smaller detours" in short
        assert (short.count("gains"), full.count("gains")) == (6, 20)
        assert "..." not in full
        assert " -> ".join(f"Road {n}" for n in range(20)) in full


def test_scenarios_in_another_unit_are_not_called_seconds():
    graph = robustsp.read_graph(STREETS)
    assert "14 min on average" in str(robustsp.solve_scenarios(graph, "home", "work", [[280] * 7]))
    assert "15 on average" in str(robustsp.solve_scenarios(graph, "home", "work", [[5] * 7]))


def test_the_fields_are_all_that_a_program_sees():
    result = robustsp.solve(robustsp.read_graph(STREETS), "home", "work")
    assert list(vars(result)) == list(result.to_dict()) == [field.name for field in fields(result)]
    assert replace(result) == result
    assert "at worst 810 longer" in str(replace(result))
    for twin in (pickle.loads(pickle.dumps(result)), copy.copy(result), copy.deepcopy(result)):
        assert (twin, str(twin), vars(twin)) == (result, str(result), vars(result))


def test_a_result_goes_to_geopandas_without_its_graph():
    geopandas = pytest.importorskip("geopandas")
    graph = robustsp.read_graph(EXAMPLE, nodes=NODES)
    result, parts = robustsp.solve(graph, "home", "work"), weakref.ref(parts_of(graph))
    expected, points = robustsp.to_geojson(graph, result), graph.coordinates(result.rival_nodes)
    del graph
    gc.collect()
    assert parts() is None
    assert json.dumps(pickle.loads(pickle.dumps(result)).__geo_interface__) == json.dumps(expected)
    frame = geopandas.GeoDataFrame.from_features(result, crs=4326)
    assert frame["role"].tolist() == ["route", "rival"]
    assert np.array_equal(frame.geometry[1].coords, points)


def test_without_coordinates():
    graph = robustsp.read_graph(EXAMPLE)
    result = robustsp.solve(graph, "home", "work")
    assert not hasattr(result, "__geo_interface__")
    with pytest.raises(robustsp.InputError, match="no coordinates"):
        _ = result.__geo_interface__
    assert np.isnan(graph.coordinates()).tolist() == [[True, True]] * graph.node_count


def test_projected_coordinates_come_back_as_they_are_or_in_degrees():
    pytest.importorskip("pyproj")
    table = {"tail": ["a"], "head": ["b"], "lower": [1], "upper": [2]}
    nodes = {"node": ["a", "b"], "x": [500_000, 500_100], "y": [0, 0]}
    graph = robustsp.read_graph(table, nodes=nodes, crs="EPSG:32632")
    graph.coordinates()[:] = 0
    assert graph.coordinates(["b", "a"]).tolist() == [[500_100, 0], [500_000, 0]]
    assert graph.coordinates(degrees=True)[0] == pytest.approx([9, 0])
    with pytest.raises(robustsp.InputError, match="not in degrees"):
        robustsp.read_graph(table, nodes=nodes).coordinates(degrees=True)


def test_plots_have_the_same_names_and_times():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    graph = robustsp.read_graph(STREETS)
    result = robustsp.solve(graph, "home", "work")
    # A result that kept nothing, as in a batch, takes them from the graph.
    axes = robustsp.plot_route(graph, replace(result), figure.add_subplot())
    assert axes.get_title("left") == "Worst-case regret 13 min 30 s, proven optimal"
    assert axes.get_legend().get_texts()[0].get_text().endswith("by Mill Lane, Ring Road and Harbour Street")
    assert robustsp.plot_bounds(result, figure.add_subplot()).get_title("left").endswith("13 min 30 s")


def test_a_comparison_has_the_same_names_and_times():
    graph = robustsp.read_graph(STREETS)
    for cost, mean in ((210, "14:00"), (3.5, "14.0")):
        comparison = robustsp.compare(graph, "home", "work", scenarios=[[cost] * 7])
        text = str(pickle.loads(pickle.dumps(comparison)))
        assert text.splitlines()[2].split()[3:8] == ["14:00", "19:20", "24:40", "13:30", mean]
        assert "A via:  Mill Lane -> Ring Road -> Harbour Street" in text
