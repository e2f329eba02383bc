"""What a release pickled opens whole and works, and so does what is pickled today."""

import io
import json
import pickle

import pytest
from pickle_samples import FOLDER, samples, seen

import robustsp

# A pickle names NumPy's own modules, which NumPy 2 renamed.
STORED = ["0.1.0-numpy1", "0.1.0-numpy2"]


@pytest.fixture(scope="module", params=[*STORED, "today"])
def opened(request):
    """The unpickled objects by name, and what was seen of them before they were pickled."""
    if request.param == "today":
        pytest.importorskip("networkx")
        objects = samples()
        return pickle.loads(pickle.dumps(objects)), seen(objects)
    objects = pickle.loads((FOLDER / f"{request.param}.pickle").read_bytes())
    return objects, json.loads((FOLDER / f"{request.param}.json").read_text("utf-8"))


@pytest.fixture
def objects(opened):
    return opened[0]


def as_far_as(now, then):
    """Leave out the fields and columns that have been added since."""
    if isinstance(then, dict):
        return {key: as_far_as(now[key], inner) for key, inner in then.items()}
    if isinstance(then, list):
        return [as_far_as(*pair) for pair in zip(now, then, strict=True)]
    return now


def test_nothing_is_lost(opened):
    objects, before = opened
    assert as_far_as(seen(objects), before) == before


def test_what_was_opened_can_be_stored_again(objects):
    for protocol in range(2, pickle.HIGHEST_PROTOCOL + 1):
        assert seen(pickle.loads(pickle.dumps(objects, protocol))) == seen(objects)


@pytest.mark.parametrize(
    ("name", "source", "target", "arcs", "regret"),
    [
        ("zones and a closed arc", 1, 4, [2, 3], 4),
        ("zones and a closed arc", 1, 2, [0], 0),
        ("huge labels", 2**70, -1, [0, 1], 0),
        ("streets", "home", "work", [1, 3], 6.5),
        ("streets", "work", "home", [5, 4], 0),
        ("keys and tuples", (0, 1), (0, 0), [3], 4),
    ],
)
def test_graphs_give_the_same_routes(objects, name, source, target, arcs, regret):
    result = robustsp.solve(objects[name], source, target)
    assert (result.arcs, result.regret, result.status) == (arcs, regret, "optimal")


def test_observations_still_find_their_links(objects):
    speeds = io.BytesIO(b"link_id,mon\nD,51\nC,41\nB,100\nA,20\n")
    (times,) = robustsp.read_scenarios(objects["streets"], speeds, speed_unit="m/s")
    assert times.tolist() == [200, 50, 100, 100, 50, 100]


def test_places_and_shapes_still_serve_maps(objects):
    graph = objects["streets"]
    start, _ = robustsp.snap(graph, source_at=(48.001, 9), target="work")
    assert (start.node, start.metres) == (objects["snap"].node, pytest.approx(objects["snap"].metres))
    assert "[9.01, 47.99]" in json.dumps(robustsp.to_geojson(graph, objects["result"]))


def test_results_still_answer(objects):
    result, comparison = objects["result"], objects["comparison"]
    assert (result.status, result.gap) == (robustsp.Status.OPTIMAL, 0)
    assert [row["upper"] for row in result.to_table(objects["streets"])] == [4, 4.5]
    assert "not proven (time limit)" in str(objects["stopped result"])
    for each in (result, objects["evaluation"], comparison):
        assert "home -> " in str(each)
        assert "<table" in each._repr_html_()
        assert "home" in json.dumps(each.to_dict())
    statuses = [objects[name].to_dict()["status"] for name in ("outcome", "unknown node", "no path")]
    assert statuses == ["optimal", "unknown_node", "no_path"]
    assert isinstance(objects["no path"].error, robustsp.NoPathError)
