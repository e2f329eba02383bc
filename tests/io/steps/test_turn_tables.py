"""The user's table of turns, and turn rules in the tables that robustsp stores."""

import io
import json
from pathlib import Path

import pytest
from legal_routes import town
from sources import EXAMPLES, file, with_warnings

from robustsp import InputError, read_graph, solve, solve_many, write_graph
from robustsp.batch.table import fingerprint
from robustsp.graph import parts_of
from robustsp.network.rules import Turns

STORED = Path(__file__).parents[2] / "fixtures" / "converted-turns.csv"
COMMUTE = EXAMPLES.parent / "commute.csv"
ROADS = "id,from,to,lower,upper\nA,1,2,1,2\nB,3,2,1,2\nC,2,4,1,2\nD,2,4,3,4\n"


def rules(turns, network=ROADS, **options):
    turns = file(turns) if isinstance(turns, str) else turns
    return parts_of(read_graph(file(network), turns=turns, **options)).turns


def written(graph):
    write_graph(graph, table := io.StringIO())
    return table.getvalue()


@pytest.mark.parametrize(
    "turns",
    [
        "from,via,to\n1,2,4\n",
        "To Node;From Node;Via Node;note\n4;1;2;school\n",
        "1,2,4\n1,2,4\n",
        "from_link,to_link\nA,C\nA,D\n",
        "from,to\nA,C\nA,D\n",
        {"from": [1.0], "via": [2], "to": ["4"]},
        [(1, 2, 4)],
        [("A", "C"), ("A", "D")],
    ],
)
def test_forms_of_a_ban(turns):
    assert rules(turns) == Turns(((0, 2), (0, 3)))


def test_a_frame_and_labels_that_are_tuples():
    pandas, networkx = pytest.importorskip("pandas"), pytest.importorskip("networkx")
    grid = networkx.grid_2d_graph(2, 2)
    networkx.set_edge_attributes(grid, 1, "time")
    for via, other in (((0, 1), (1, 0)), ((1, 0), (0, 1))):
        frame = pandas.DataFrame({"from": [(0, 0)], "via": [via], "to": [(1, 1)]})
        assert solve(read_graph(grid, spread=0, turns=frame), (0, 0), (1, 1)).nodes[1] == other


def test_links_of_two_ways_and_arcs_without_ids():
    assert rules("from_link,to_link\nA,B\n", undirected=True).bans == ((0, 5),)
    assert rules("from_link,to_link,via_node\nC,D,4\n", undirected=True).bans == ((2, 7),)
    assert rules("from_arc,to_arc\n0,1\n", "1,2,3,4\n2,3,4,5\n").bans == ((0, 1),)


def test_a_row_may_be_a_mandate_and_a_table_empty():
    assert rules("from_link,to_link,restriction\nA,C,only_left_turn\nB,C,no_right_turn\n") == Turns(
        ((1, 2),), ((0, 2),)
    )
    assert rules("from,via,to\n", u_turns=True) == rules(False) == rules([]) == Turns()


@pytest.mark.parametrize(
    ("turns", "message"),
    [
        (
            "from,via,to\n1,2,4\n1,2,3\n",
            "line 3: 1 -> 2 -> 3 is no turn of the network: no arc leads from 2 to 3",
        ),
        ("from,via,to\n1,9,4\n", "line 2: node '9' is not in the network"),
        ("from,via,to\n1,,4\n", "line 2: column 'via' is empty"),
        ("from_link,to_link\nA,B\n", "line 2: .* link A does not lead to link B"),
        ("from_link,to_link\nA,X\n", "line 2: link 'X' is not in the network"),
        ("from_node,to_node\n1,2\n", "needs the nodes from, via and to"),
        ("mvmt_id,node_id,ib_link_id,ob_link_id\n1,2,A,C\n", "'mvmt_id' suggests turns that are allowed"),
        ([1, 2, 4], "takes one table"),
    ],
)
def test_a_faulty_table_is_refused(turns, message):
    with pytest.raises(InputError, match=message):
        rules(turns)


def test_penalties_are_not_silently_bans():
    with pytest.warns(UserWarning, match="whatever column 'penalty' says"):
        assert len(rules("from,via,to,penalty\n1,2,4,30\n")) == 2


def test_the_table_keeps_any_rules():
    for seed in range(30):
        graph = town(seed, 4).graph()
        again, _ = with_warnings(read_graph, file(written(graph)))
        assert parts_of(again).turns == parts_of(graph).turns
        assert fingerprint(again, "auto", None, 0) == fingerprint(graph, "auto", None, 0)


def test_a_stored_table_reads_and_is_written_the_same():
    graph = read_graph(STORED)
    assert parts_of(graph).turns == Turns(((0, 1),), ((3, 5),), u_turns=True)
    assert written(graph) == STORED.read_text()
    assert parts_of(graph).turns.digest().hex()[:16] == "6568cfb42c24d84a"
    assert written(read_graph(STORED, turns=False)) == written(read_graph(COMMUTE, undirected=True))
    assert len(parts_of(read_graph(STORED, turns=[("ramp", "bridge", "work")])).turns) == 3


def test_a_stored_table_may_be_sorted_but_not_broken():
    header, *rows = STORED.read_text().splitlines(keepends=True)
    assert parts_of(read_graph(file(header + "".join(rows[::-1])))).turns.bans == ((15, 14),)
    for body, message in {
        "".join(rows[:1] + rows[2:]): "line 2: the turn rule >1 names an arc_number",
        "".join(rows).replace(">1", ">2"): "line 2: .* do not follow each other",
        "".join(rows).replace(">1", "left"): "line 2: column 'no_turn' must look like",
        "".join(rows).replace(",2,0,", ",3,0,"): "line 2: a later release",
    }.items():
        with pytest.raises(InputError, match=message):
            read_graph(file(header + body))


def test_the_fingerprint_covers_the_rules():
    turn = [("home", "ramp", "bridge")]
    choices = [{}, {"turns": turn}, {"turns": turn, "u_turns": True}, {"turns": [("ramp", "bridge", "work")]}]
    assert len({fingerprint(read_graph(COMMUTE, **each), "auto", None, 0) for each in choices}) == 4


def test_the_workers_of_a_batch_obey_the_rules():
    graph = read_graph(COMMUTE, turns=[("market", "park", "work"), ("home", "ramp", "bridge")])
    outcomes = solve_many(graph, [("home", "work")] * 2, workers=2)
    assert [each.result.nodes for each in outcomes] == [["home", "market", "bridge", "work"]] * 2


def test_the_flags(cli):
    counts = [
        json.loads(cli("info", STORED, "--json", *flags)[1])["turn_rules"] for flags in ([], ["--no-turns"])
    ]
    assert counts == [2, 0]
    assert "not allowed with" in cli("info", STORED, "--no-turns", "--turns", STORED)[2]
    status, _, errors = cli("evaluate", STORED, "--route", "home,ramp,bridge")
    assert (status, "forbidden turn 'home' -> 'ramp' -> 'bridge'" in errors) == (2, True)


BAN, MANDATE = Turns(((0, 2),)), Turns((), ((0, 2),))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("names", "first", "second", "expected"),
    [
        ("type", "forbidden", "allowed", BAN),
        ("anything", "No Left Turn", "permitted", BAN),
        ("banned", "yes", "no", BAN),
        ("is_allowed", "0", "1.0", BAN),
        ("active", "true", "false", BAN),
        ("except", "bicycle", "psv;motorcar", BAN),
        ("penalty", "-1", "0", BAN),
        ("type,restriction,active", "restriction,no_u_turn,", "restriction,no_u_turn,0", BAN),
        ("rule,active", "Mandatory,1", "left,0", MANDATE),
        ("mandatory,hours,note,active", "yes,,only for a week,1", "no,24/7,,0", MANDATE),
    ],
)
def test_what_changes_a_meaning_is_followed(names, first, second, expected):
    assert rules(f"from_link,to_link,{names}\nA,C,{first}\nB,C,{second}\n") == expected


@pytest.mark.parametrize(
    ("names", "cells", "message"),
    [
        ("type", "allowed", "every turn listed is allowed"),
        ("banned", "no", "column 'banned' says that every turn listed is allowed"),
        ("type", "7", "line 2: column 'type' is '7', which is not known"),
        ("restriction", "no_left_turn @ (Mo-Fr)", "not known"),
        ("banned", "maybe", "must be yes or no"),
        ("type,allowed", "no_left_turn,yes", "another column does not"),
        ("except", "Sundays", "no known vehicle"),
        ("via2", "4", "may change what a row means"),
        ("avoid", "no", "yes or no to something"),
        ("turn_allowed", "yes", "every turn listed is allowed"),
        ("restriction", "no", "not known"),
        ("hours", "07:00-09:00", "at all times"),
        ("vehicle_type", "truck", "every car"),
        ("gesperrt", "0", "yes or no to something that is not known"),
    ],
)
def test_or_refused(names, cells, message):
    with pytest.raises(InputError, match=message):
        rules(f"from_link,to_link,{names}\nA,C,{cells}\n")


@pytest.mark.filterwarnings("ignore:.*forbidden outright")
@pytest.mark.parametrize(
    "turns",
    [
        'id,cost,path\n1,100,"{1,2,3,4}"\n',
        {"path": [[1, 2, 3, 4]]},
        'to_cost,target_id,via_path\n100,4,"3,2,1"\n',
        'rid,to_cost,to_edge,from_edge,via_path\n1,100,4,3,"2,1"\n',
        'rid,to_cost,to_edge,from_edge,via\n1,100,4,1,"2,3"\n',
        "from_way,via_ways,to_way\n1,2;3,4\n",
        "nodes,note\na b c d e,\n",
    ],
)
def test_rules_of_several_links(turns):
    network = "id,source,target,lower,upper\n1,a,b,1,2\n2,b,c,1,2\n3,c,d,1,2\n4,d,e,1,2\n"
    assert rules(turns, network, undirected=True) == Turns(((0, 1, 2, 3),))


def test_a_rule_passes_all_pieces_of_a_line():
    pytest.importorskip("shapely")
    points = ["0 0, 1 0", "1 0, 2 0, 3 0", "3 0, 4 0", "2 0, 2 1"]
    network = "id,time,geom\n" + "".join(f'{i},1,"LINESTRING ({line})"\n' for i, line in enumerate(points))
    assert rules({"path": ["0,1,2"]}, network, spread=0, crs=4326).bans == ((0, 1, 2, 3),)


def test_a_path_must_be_a_walk_and_not_too_many():
    with pytest.raises(InputError, match="link C does not lead to link B"):
        rules({"path": ["A,C,B"]})
    with pytest.raises(InputError, match="needs two links"):
        rules({"path": ["{A}"]})
    doubled = "".join(f"{i},{i + 1},1,2\n" * 2 for i in range(40))
    with pytest.raises(InputError, match="limit of 100,000 rules"):
        rules({"nodes": [list(range(41))]}, doubled)
