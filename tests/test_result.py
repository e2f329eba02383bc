"""How results print and convert."""

from xml.etree import ElementTree

import pytest
from reference import EXAMPLE

import robustsp

GRAPH = robustsp.read_graph(EXAMPLE)


def test_the_table_of_arcs():
    graph = robustsp.IntervalGraph(["s", "a", "a"], ["a", "t", "t"], [1, 2, 3], [2, 9, 4])
    assert robustsp.solve(graph, "s", "t").to_table(graph) == [
        {"arc": 0, "tail": "s", "head": "a", "lower": 1, "upper": 2, "on_rival": True},
        {"arc": 2, "tail": "a", "head": "t", "lower": 3, "upper": 4, "on_rival": False},
    ]
    assert robustsp.solve(graph, "s", "s").to_table(graph) == []


@pytest.mark.parametrize(
    "other",
    [
        None,
        robustsp.IntervalGraph(["home"], ["work"], [1], [2]),
        robustsp.IntervalGraph(GRAPH.head, GRAPH.tail, GRAPH.lower, GRAPH.upper),
        robustsp.IntervalGraph(GRAPH.tail, GRAPH.head, GRAPH.lower, 2 * GRAPH.upper),
    ],
)
def test_another_graph_is_refused(other):
    with pytest.raises(robustsp.InputError, match="the graph that it came from"):
        robustsp.solve(GRAPH, "home", "work").to_table(other)


def test_repr_is_one_short_line():
    chain = robustsp.IntervalGraph(range(500), range(1, 501), [1] * 500, [2] * 500)
    text = repr(robustsp.solve(chain, 0, 500))
    assert text.startswith("<Result 0 -> 1 -> ")
    assert text.endswith("-> 500 (500 arcs), regret 0, optimal>")
    assert len(text) < 130


def test_a_long_route_is_short_or_else_wrapped_and_whole():
    chain = robustsp.IntervalGraph(range(500), range(1, 501), [1] * 500, [2] * 500)
    result = robustsp.solve(chain, 0, 500)
    assert (
        str(result).splitlines()[0].endswith("5 -> ... -> 495 -> 496 -> 497 -> 498 -> 499 -> 500 (500 arcs)")
    )
    text = result.to_text(full=True)
    assert max(map(len, text.splitlines())) <= 100
    assert " -> ".join(map(str, range(501))) in " ".join(text.split())


@pytest.mark.parametrize("function", [robustsp.solve, robustsp.compare])
def test_labels_stay_text_in_a_notebook_and_a_terminal(function):
    labels = ["<script>alert(1)</script>", "a & $b$", "\x1b[2J"]
    graph = robustsp.IntervalGraph(labels[:2], labels[1:], [1, 1], [2, 2])
    answer = function(graph, labels[0], labels[2])
    page = ElementTree.fromstring(f"<div>{answer._repr_html_()}</div>")
    assert {element.tag for element in page.iter()} == {"div", "table", "tr", "th", "td"}
    assert f"{labels[0]} -> {labels[1]}" in "".join(page.itertext())
    assert "\x1b" not in str(answer) + repr(answer)
