"""`--scenarios` and `--worst` on the command line."""

import csv
import json

import pytest
from reference import EXAMPLE

import robustsp

pytestmark = pytest.mark.filterwarnings("ignore:.*skipped 1")

DAYS = EXAMPLE.with_name("commute-days.csv")
TRIP = (EXAMPLE, "--source", "home", "--target", "work")


def library(worst):
    graph = robustsp.read_graph(EXAMPLE)
    return robustsp.solve_scenarios(graph, "home", "work", robustsp.read_scenarios(graph, DAYS), worst)


@pytest.mark.parametrize(
    ("words", "worst"),
    [
        ([], 0.25),
        (["--worst", "0"], 0),
        (["--worst", "57%"], 0.57),
        (["--worst", ".6"], 0.6),
        (["--worst", "100%"], 1),
    ],
)
def test_json_is_the_librarys_result(cli, words, worst):
    status, output, _ = cli("solve", *TRIP, "--scenarios", DAYS, "--json", *words)
    untimed = {"seconds": 0, "history": []}
    assert (status, json.loads(output) | untimed) == (0, library(worst).to_dict() | untimed)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--worst", "25%"], "--worst is a share of the scenarios, so it needs --scenarios"),
        (["--scenarios", DAYS, "--worst", "25"], "write it like 25% or 0.25"),
        (["--scenarios", DAYS, "--worst", "101%"], "no share from 0 to 1"),
        (["--scenarios", DAYS, "--worst", "nan"], "no share from 0 to 1"),
        (["--scenarios", DAYS, "--method", "mip"], "--method mip is for intervals"),
    ],
)
def test_bad_flags(cli, words, complaint):
    for command in (["solve", *TRIP], ["batch", EXAMPLE, EXAMPLE.with_name("trips.csv")]):
        status, _, errors = cli(*command, *words)
        assert (status, complaint in errors) == (2, True), errors


def test_maps(cli, tmp_path):
    pytest.importorskip("matplotlib")
    files = {"--geojson": "route.json", "--plot": "route.svg", "--plot-bounds": "bounds.svg"}
    words = [word for flag, name in files.items() for word in (flag, tmp_path / name)]
    nodes = EXAMPLE.with_name("commute-nodes.csv")
    assert cli("solve", *TRIP, "--nodes", nodes, "--scenarios", DAYS, *words)[0] == 0
    route, rival = (
        each["properties"] for each in json.loads((tmp_path / "route.json").read_text())["features"]
    )
    result = library(0.25)
    assert (route["regret"], route["arcs"], rival["arcs"]) == (result.regret, result.arcs, result.rival_arcs)
    assert all("<svg" in (tmp_path / name).read_text() for name in ("route.svg", "bounds.svg"))


def test_a_batch_resumes_only_with_the_same_scenarios_and_share(cli, tmp_path):
    table, other = tmp_path / "routes.csv", tmp_path / "days.csv"
    other.write_text(DAYS.read_text().replace("15", "16"))
    batch = ("batch", EXAMPLE, EXAMPLE.with_name("trips.csv"), "-o", table, "--workers", 1, "--resume")
    assert cli(*batch, "--scenarios", DAYS)[0] == 0
    written = table.read_text()
    row = next(csv.DictReader(written.splitlines()))
    assert float(row["regret"]) == library(0.25).regret
    # Stored tables must resume in later releases.
    assert row["fingerprint"] == "x8f82db752dd06253"
    assert cli(*batch, "--scenarios", DAYS, "--worst", "25%")[0] == 0
    for words in ([], ["--scenarios", other], ["--scenarios", DAYS, "--worst", "0"]):
        assert "cannot resume" in cli(*batch, *words)[2]
    assert table.read_text() == written


def test_a_network_needs_no_intervals(cli, tmp_path):
    bare = tmp_path / "links.csv"
    bare.write_text("".join(",".join(row[:2]) + "\n" for row in csv.reader(EXAMPLE.read_text().splitlines())))
    status, output, _ = cli("solve", bare, *TRIP[1:], "--scenarios", DAYS, "--json")
    assert (status, json.loads(output)["arcs"]) == (0, library(0.25).arcs)
