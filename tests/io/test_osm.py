"""OpenStreetMap, raw and through OSMnx."""

import gzip
import math

import pytest
from sources import EXAMPLES, arcs, file

from robustsp import InputError, NoPathError, read_graph, solve
from robustsp.graph import parts_of
from robustsp.io.intervals.road_classes import speed_limit

osmium = pytest.importorskip("osmium")
pytestmark = pytest.mark.filterwarnings("ignore:.*modelled")

# A hundredth of a degree along the equator.
METRES = 6_371_009 * math.radians(0.01)


def tagged(tags):
    return "".join('<tag k="{}" v="{}"/>'.format(*pair.split("=")) for pair in tags.split())


def osm(*ways, nodes=(1, 2, 3, 4), node_tags=None, ways_first=False):
    points = [
        f'<node id="{node}" lat="0" lon="{abs(node) / 100}">{tagged((node_tags or {}).get(node, ""))}</node>'
        for node in nodes
    ]
    lines = [
        f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in stops) + f"{tagged(tags)}</way>"
        for number, (stops, tags) in enumerate(ways, 1)
    ]
    return file(f'<osm version="0.6">{"".join(lines + points if ways_first else points + lines)}</osm>')


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ("highway=residential", (30, 30)),
        ("highway=primary maxspeed=70 oneway=yes", (70, None)),
        ("highway=primary maxspeed=70 oneway=-1", (None, 70)),
        ("highway=primary maxspeed=70 maxspeed:backward=40", (70, 40)),
        ("highway=primary maxspeed:type=DE:rural junction=roundabout", (100, None)),
        ("highway=motorway maxspeed=none", (130, None)),
        ("highway=motorway oneway=no", (120, 120)),
        ("highway=primary oneway=reversible", (None, None)),
        ("highway=primary motor_vehicle:backward=no", (60, None)),
        ("highway=service access=private", (None, None)),
        ("highway=service access=no motorcar=yes", (20, 20)),
        ("highway=service access=yes motor_vehicle=agricultural;forestry", (None, None)),
        ("highway=service vehicle=destination", (20, 20)),
        ("highway=service area=yes", (None, None)),
        ("highway=footway", (None, None)),
        ("highway=construction", (None, None)),
    ],
)
def test_directions_access_and_limits(tags, speeds):
    graph = read_graph(osm(([1, 2], tags), ([3, 4], "highway=road")))
    found = {(tail, head): round(METRES * 3.6 / lower, 6) for tail, head, lower, _ in arcs(graph)}
    assert (found.get((1, 2)), found.get((2, 1))) == speeds


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        *{"50": 50, "50 km/h": 50, "25 mph": 40.2336, "25mph": 40.2336, "70|100": 100, "90;30": 90}.items(),
        *{
            "DE:urban": 50,
            "RU:urban": 60,
            "DE:zone30": 30,
            "DE:zone:20": 20,
            "GB:nsl_single": 96.56064,
        }.items(),
        *{"none": 130, "walk": 7, "['25 mph', '50']": 50, "|80": 80}.items(),
        *dict.fromkeys(("", "signals", "0", "-5", "50 furlongs", "__import__('os')")).items(),
    ],
)
def test_spellings_of_maxspeed(text, limit):
    assert speed_limit(text) == pytest.approx(limit)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("ways_first", [False, True])
def test_ways_are_cut_at_junctions_and_keep_their_shape(sign, ways_first):
    a, b, c, d, e = nodes = [sign * node for node in range(1, 6)]
    one_way = "highway=road oneway=yes"
    graph = read_graph(
        osm(([a, b, c, d], one_way), ([c, e], one_way), nodes=nodes[::-1], ways_first=ways_first)
    )
    assert graph.edges(range(graph.arc_count)) == [(a, c), (c, d), (c, e)]
    assert parts_of(graph).arc_points(0).tolist() == [
        [0.01, 0],
        [0.02, 0],
        [0.03, 0],
    ]
    assert graph.lower[0] == pytest.approx(2 * METRES * 3.6 / 30)


def test_a_road_is_not_drawn_across_nodes_that_the_file_lacks():
    with pytest.warns(UserWarning, match="1 road.s. are cut"):
        graph = read_graph(osm(([1, 2, 9, 3, 4], "highway=road oneway=yes")))
    assert graph.edges(range(graph.arc_count)) == [(1, 2), (3, 4)]


def test_a_bollard_is_reached_but_not_passed():
    barriers = {2: "barrier=gate", 3: "barrier=bollard"}
    graph = read_graph(osm(([1, 2, 3, 4], "highway=road"), node_tags=barriers))
    assert solve(graph, 1, 3).nodes == [1, 3]
    with pytest.raises(NoPathError):
        solve(graph, 1, 4)


@pytest.mark.parametrize(
    ("words", "factors"),
    [
        ([], [2.2, 1.5]),
        (["--slowdown", "3"], [3, 3]),
        (["--slowdown", "primary=4,1.1"], [4, 1.1]),
        (["--spread", "1"], [2, 2]),
    ],
)
def test_slowdowns(cli, words, factors):
    rows = [line.split(",") for line in cli("convert", EXAMPLES / "town.osm", *words)[1].splitlines()]
    assert [float(row[3]) / float(row[2]) for row in (rows[1], rows[-1])] == pytest.approx(factors)


@pytest.mark.parametrize("slowdown", [0.9, {"primry": 2}, {"primary": "x"}])
def test_a_bad_slowdown(slowdown):
    with pytest.raises(InputError, match="slowdown"):
        read_graph(EXAMPLES / "town.osm", slowdown=slowdown)


def test_every_packing_gives_the_same_and_says_that_it_is_modelled(tmp_path):
    with pytest.warns(UserWarning, match="modelled .* turn restrictions are not applied"):
        expected = arcs(read_graph(EXAMPLES / "town.osm"))
    with osmium.SimpleWriter(str(pbf := tmp_path / "town.osm.pbf")) as writer:
        osmium.apply(str(EXAMPLES / "town.osm"), writer)
    for source in (pbf, file(pbf.read_bytes()), file(gzip.compress((EXAMPLES / "town.osm").read_bytes()))):
        assert arcs(read_graph(source)) == expected
    with pytest.raises(InputError, match="not readable OpenStreetMap"):
        read_graph(file(pbf.read_bytes()[:-9]))


def test_osmnx_attributes():
    graph = pytest.importorskip("networkx").MultiDiGraph()
    graph.add_edge(1, 2, highway=["residential", "primary"], maxspeed=["30", "60"], length=1000.0)
    graph.add_edge(1, 2, highway="residential", maxspeed="signals", length="500")
    with pytest.warns(UserWarning, match="1 arc.s. have a maxspeed like 'signals'"):
        assert arcs(read_graph(graph)) == [(1, 2, 60, 132), (1, 2, 60, 90)]
