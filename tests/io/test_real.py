"""Every raw network is read and solved, and those with prepared intervals agree with them."""

import csv
import json

import numpy as np
import pytest
from sources import arcs

from robustsp import read_graph, read_scenarios, solve
from robustsp.graph import parts_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ENGLAND = {"observations": "england/TimeBinSpeeddata_E2.json", "speed_unit": "km/h"}
MANHATTAN = {"tail": 2, "head": 3, "observations": "manhattan/week.csv", "percentiles": (10, 90)}
WITH_FLOWS = {"Anaheim": 914, "Barcelona": 2522, "ChicagoRegional": 39018, "ChicagoSketch": 2950}
WITH_FLOWS |= {"SiouxFalls": 76, "Winnipeg": 2836}
WITHOUT_FLOWS = {"Braess": 5, "Hessen-Asym": 6674, "Terrassa-Asym": 3264, "munich": 1872}

# The options, and the number of arcs where the file itself states it.
RAW = {
    **{
        f"tntp/{city}_net.tntp": (f"--flow tntp/{city}_flow.tntp", count)
        for city, count in WITH_FLOWS.items()
    },
    **{f"tntp/{city}_net.tntp": ("--spread 0.2", count) for city, count in WITHOUT_FLOWS.items()},
    "dimacs/rome99.gr": ("--spread 0.2", 8870),
    "dimacs/bremen_time.gr": ("--spread 0.2", 86475),
    "dimacs/bremen_dist.gr": ("--upper dimacs/bremen_time.gr", 86475),
    "england/E2_edge_table.csv": (
        "--observations england/TimeBinSpeeddata_E2.json --speed-unit km/h --nodes england/E2_node_table.csv",
        156,
    ),
    "manhattan/edges.csv": (
        "--tail 2 --head 3 --observations manhattan/week.csv --observations manhattan/sat.csv --missing 0 "
        "--unobserved zero --nodes manhattan/points.csv --node-columns 1,3,2",
        9452,
    ),
    "osmnx/antakya.graphml": ("", 7599),
    "osmnx/lowermanhattan.graphml": ("", 4536),
    "osmnx/piedmont.graphml": ("", 948),
    "osm/andorra.osm.pbf": ("", None),
    "osm/herrenberg-and-around.osm.pbf": ("", None),
    "osm/monaco.osm.gz": ("", None),
    "osm/stuttgart-vaihingen-nord.osm.pbf": ("", None),
    "gmns/Arlington_Signals": ("--spread 0.2", 10),
    "gmns/Cambridge_Multimodal_Network": ("--spread 0.2", 1885),
    "gmns/Freeway_Interchange": ("--spread 0.2", 12),
    "gmns/Lima": ("--spread 0.2", 6095),
    "csv/uber_Travel_Times_DC.csv": ("", 531),
    "csv/Weekday_Peak_network.csv": ("--mean Cost --variance Var", 5943),
    "csv/kwon_abstract_example.csv": ("--nominal c --deviation d", 33),
}


@pytest.fixture(autouse=True)
def _in_raw(data, monkeypatch):
    monkeypatch.chdir(data / "raw")


def a_trip(graph):
    """Two nodes that are up to 15 arcs apart."""
    is_open = np.isfinite(graph.lower)
    tail, head = parts_of(graph).topology.tail[is_open], parts_of(graph).topology.head[is_open]
    front = seen = tail[[len(tail) // 2]]
    for _ in range(15):
        reached = np.setdiff1d(head[np.isin(tail, np.setdiff1d(front, parts_of(graph).topology.zones))], seen)
        if len(reached):
            front, seen = reached, np.concatenate([seen, reached])
    return parts_of(graph).labels.of(seen[[0, -1]])


@pytest.mark.parametrize("name", RAW)
def test_it_is_solved_in_one_command_and_after_convert(cli, tmp_path, name):
    if name.startswith("osm/"):
        pytest.importorskip("osmium")
    words, count = [name, *RAW[name][0].split()], RAW[name][1]
    assert cli("convert", *words, "-o", tmp_path / "out.csv")[0] == 0
    graph = read_graph(tmp_path / "out.csv")
    assert count in (None, graph.arc_count)
    source, target = a_trip(graph)
    status, output, _ = cli("solve", *words, "--source", source, "--target", target, "--json")
    direct, converted = json.loads(output), solve(graph, source, target)
    assert (status, direct["status"]) == (0, "optimal")
    assert (direct["arcs"], direct["regret"]) == (converted.arcs, converted.regret)
    assert converted.arcs


@pytest.mark.parametrize("city", ["Sketch", "Regional"])
def test_chicago_gives_the_known_optima(data, city):
    stem = f"tntp/Chicago{city}"
    graph = read_graph(f"{stem}_net.tntp", flow=f"{stem}_flow.tntp", nodes=f"{stem}_node.tntp")
    assert np.isfinite(parts_of(graph).geometry.coordinates).all()
    with open(data / "optima.csv") as file:
        known = [row for row in csv.DictReader(file) if row["network"] == f"chicago-{city.lower()}"]
    regrets = [solve(graph, int(row["source"]), int(row["target"])).regret for row in known]
    assert len(regrets) == 20
    assert regrets == pytest.approx([float(row["regret"]) for row in known], abs=0.005)


@pytest.mark.parametrize(
    ("prepared", "name", "options", "rounded_to"),
    [
        ("england", "england/E2_edge_table.csv", ENGLAND, 0.1),
        ("manhattan", "manhattan/edges.csv", MANHATTAN, 0.1),
        ("chengdu", "csv/Weekday_Peak_network.csv", {"mean": "Cost", "variance": "Var"}, 0.01),
    ],
)
def test_intervals_agree_with_the_prepared_ones(data, prepared, name, options, rounded_to):
    made, expected = (
        np.array(sorted(arcs(graph)))
        for graph in (read_graph(name, **options), read_graph(data / "intervals" / f"{prepared}.csv.gz"))
    )
    np.testing.assert_allclose(made, expected, rtol=1e-12, atol=rounded_to / 2)


def test_kwons_least_regret():
    assert solve(read_graph("csv/kwon_abstract_example.csv", nominal="c", deviation="d"), 1, 15).regret == 97


def test_englands_scenarios_span_its_intervals():
    graph = read_graph("england/E2_edge_table.csv", observed="AM/*", **ENGLAND)
    scenarios = read_scenarios(graph, ENGLAND["observations"], observed="AM/*", speed_unit="km/h")
    assert scenarios.shape == (166, 156)
    np.testing.assert_equal([scenarios.min(axis=0), scenarios.max(axis=0)], [graph.lower, graph.upper])
