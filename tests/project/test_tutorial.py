"""The tutorial's town, notebook and pictures belong to its page, which test_docs.py runs."""

import json
import re
import runpy

import numpy as np
import pytest
from manual import ROOT

import robustsp

TOWN = ROOT / "examples" / "town"
PAGE = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
NOTEBOOK = (ROOT / "docs" / "tutorial.ipynb").read_text("utf-8")
MORNINGS = {"missing": 0, "during": "Mon-Fri 07:00-09:00"}
FLAGS = ["--missing", 0, "--during", MORNINGS["during"], "--source", 3, "--target", 50]


def script(name):
    return runpy.run_path(str(ROOT / "scripts" / name))


def test_the_town_is_what_its_script_generates():
    stored = {
        path.relative_to(TOWN).as_posix(): path.read_text("utf-8")
        for path in TOWN.rglob("*")
        if path.suffix in {".csv", ".geojson"}
    }
    assert stored == script("make_town.py")["files"]()
    assert stored["readings/winter/2026-01.csv"].startswith(re.search(r"(?s)```text\n(.*?)```", PAGE)[1])


def test_the_notebook_is_made_from_the_page():
    assert script("make_tutorial.py")["notebook"](PAGE) == NOTEBOOK, "run scripts/make_tutorial.py"


def test_the_notebook_has_every_line_of_the_page_in_order():
    def lines(text):
        bare = (re.sub(r"^(\$ |!(?=robustsp)|>>> |\.\.\. )", "", line) for line in text.splitlines())
        return [line for line in bare if line and not line.startswith("```")]

    title, _setup, *cells = json.loads(NOTEBOOK)["cells"]
    texts = [
        "".join(text)
        for cell in (title, *cells)
        for text in (cell["source"], *(output["text"] for output in cell.get("outputs", ())))
    ]
    assert lines("\n".join(texts)) == lines(PAGE)


def test_each_picture_is_drawn_by_a_command_on_the_page():
    assert re.findall(r"\(images/(\S+)\)", PAGE) == re.findall(r"--plot (\S+)", PAGE) != []


@pytest.mark.filterwarnings("ignore:.*gap")
def test_what_is_shown_rests_on_no_tie_and_no_random_draw():
    """Noise far below the digits shown would break a tie, and another seed stands for another NumPy."""
    graph = robustsp.read_graph(
        TOWN / "streets.geojson", observations=TOWN / "readings", percentiles=(10, 90), **MORNINGS
    )
    winter, spring = (
        robustsp.read_scenarios(graph, TOWN / "readings" / season, **MORNINGS)
        for season in ("winter", "spring")
    )
    places = np.loadtxt(TOWN / "trips.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3, 4))
    pairs = [(tuple(row[:2]), tuple(row[2:])) for row in places.tolist()]

    def shown(noise, seed):
        shaken = robustsp.IntervalGraph(graph.tail, graph.head, graph.lower * noise, graph.upper * noise)
        both = np.vstack([winter, spring]) * noise
        routes = robustsp.compare(shaken, 3, 50, scenarios=both, worst=0.25).routes
        tested = robustsp.backtest(graph, winter * noise, test=spring, pairs=pairs, seed=seed)
        nodes = [(route.nodes, route.rival_nodes) for route in routes.values()]
        first_trip = robustsp.solve_scenarios(graph, 10, 43, both).nodes
        return nodes, first_trip, str(tested).partition("Noise:")[0], tested.advice

    shake = np.random.default_rng(0).uniform(-1e-5, 1e-5, graph.arc_count)
    assert shown(1 + shake, 1) == shown(1 - shake, 2)


@pytest.mark.parametrize(("command", "advises"), [("solve", False), ("compare", True)])
def test_readings_that_serve_twice_are_reported_once(cli, command, advises):
    for _ in range(2):
        status, _, errors = cli(command, TOWN / "streets.geojson", "--scenarios", TOWN / "readings", *FLAGS)
        assert status == 0
        assert re.findall("matched.*", errors) == ["matched 100% of 5,676 rows, and 100% of 174 arcs"]
        assert errors.count("gap(s)") == 1
        assert ("try --percentiles" in errors) == advises


def test_the_share_of_matched_arcs_counts_a_lines_pieces():
    # The first line has four pieces, each of them two-way.
    readings = {"link_id": [1], "time": [100]}
    with pytest.warns(robustsp.InputWarning) as caught:
        graph = robustsp.read_graph(TOWN / "streets.geojson", observations=readings, unobserved="close")
    assert np.isfinite(graph.lower).sum() == 8
    assert any(re.search(r"and 4(\.[56])?% of 174 arcs", str(each.message)) for each in caught)
