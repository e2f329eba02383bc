"""The published instances, and the command that checks an installation against them."""

import csv
import hashlib
import struct
from dataclasses import replace

import pytest

import robustsp
from robustsp import generate
from robustsp.generators import known

LISTED = known.instances()
SMALL = next(instance for instance in LISTED if instance.name == "grid-10-10")


@pytest.mark.slow
def test_this_installation_matches_the_easy_instances(cli):
    status, output, errors = cli("verify", "--time-limit", 600)
    easy = sum(instance.level == "easy" for instance in LISTED)
    assert (status, errors) == (0, "")
    assert output.endswith(f"No mismatch in {easy} instances: {easy} proven, 0 stopped within bounds.\n")


def test_the_list_is_consistent(cli):
    assert len(list(csv.DictReader(cli("verify", "--list")[1].splitlines()))) == len(LISTED) >= 100
    assert len({(instance.name, instance.seed) for instance in LISTED}) == len(LISTED)
    assert {instance.name.split("-")[0] for instance in LISTED} == {"R", "K", "grid", "road"}
    for instance in LISTED:
        assert instance.level == {0: "open", 1: "hard"}.get(len(instance.proven_by.split()), "easy")
        assert 0 <= instance.lower_bound <= instance.regret
        assert (instance.lower_bound < instance.regret) == (instance.level == "open")


def test_the_checksum_is_as_the_manual_says():
    graph = generate(SMALL.name, seed=SMALL.seed)
    numbers = [*graph.tail, *graph.head, *graph.lower, *graph.upper]
    assert hashlib.sha256(struct.pack(f"<{len(numbers)}d", *numbers)).hexdigest()[:16] == SMALL.checksum


def with_bounds(lower, upper):
    return {"lower_bound": lower * SMALL.regret, "regret": upper * SMALL.regret}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"seed": 99}, "the network's checksum is"),
        ({"target": 0}, "target 0 is not in"),
        (with_bounds(1.00001, 1.00001), "regret"),
        (with_bounds(0.99999, 0.99999), "regret"),
        (with_bounds(0.5, 0.9), "regret"),
        (with_bounds(1.1, 2), "regret"),
    ],
)
def test_a_mismatch_fails_after_all_are_checked(cli, monkeypatch, change, complaint):
    monkeypatch.setattr(known, "instances", lambda: [replace(SMALL, **change), SMALL])
    status, output, errors = cli("verify")
    assert (status, errors) == (3, "robustsp: error: 1 of 2 instances did not match the list\n")
    assert f"MISMATCH: {complaint}" in output.splitlines()[0]
    assert "proven" in output.splitlines()[1]


def test_open_instances_are_checked_on_request(cli, monkeypatch):
    monkeypatch.setattr(
        known, "instances", lambda: [SMALL, replace(SMALL, level="open", **with_bounds(0.9, 2))]
    )
    assert "No mismatch in 1 instance:" in cli("verify")[1]
    assert "2 instances: 2 proven" in cli("verify", "--all")[1]
    assert "2 instances: 0 proven, 2 stopped" in cli("verify", "GRID-10-10", "--time-limit", 0)[1]


@pytest.mark.parametrize("words", [["grid-3-3"], ["--all", "grid-10-10"], ["--time-limit", "-1"]])
def test_bad_arguments_check_nothing(cli, words):
    assert cli("verify", *words)[:2] == (2, "")


def other_route(graph, result):
    """A real path along the grid's top and right edges, which is not the best."""
    nodes = [*range(1, 11), *range(20, 101, 10)]
    return {"arcs": robustsp.evaluate(graph, nodes).arcs, "nodes": nodes}


@pytest.mark.parametrize(
    ("garbage", "complaint"),
    [
        (lambda graph, result: {"arcs": [0, 0, 0]}, "the route's arcs are no path"),
        (lambda graph, result: {"arcs": []}, "the route's arcs are no path"),
        (lambda graph, result: {"arcs": result.arcs[:-1]}, "the route's arcs are no path"),
        (lambda graph, result: {"arcs": [arc - graph.arc_count for arc in result.arcs]}, "the route's arcs"),
        (lambda graph, result: {"nodes": result.nodes[::-1]}, "the route's nodes"),
        (other_route, "the route's regret is"),
    ],
)
def test_a_garbage_route_with_the_right_regret_is_caught(cli, monkeypatch, garbage, complaint):
    def spoilt(graph, *query):
        result = robustsp.solve(graph, *query)
        return replace(result, **garbage(graph, result))

    monkeypatch.setattr("robustsp.cli.verify.solve", spoilt)
    status, output, _ = cli("verify", "grid-10-10")
    assert status == 3
    assert output.count(f"MISMATCH: {complaint}") == 3
