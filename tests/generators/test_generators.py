"""The defining properties of each generated family."""

import csv
import hashlib
import io

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

import robustsp
from robustsp.generators import generate
from robustsp.graph import parts_of


def ends(graph):
    return list(zip(graph.tail.tolist(), graph.head.tolist(), strict=True))


def assert_simple(graph, nodes):
    assert graph.nodes == list(range(1, nodes + 1))
    assert len(set(ends(graph))) == graph.arc_count
    assert np.all(graph.tail != graph.head)


def assert_uniform(shares):
    assert np.abs(np.sort(shares) - np.linspace(0, 1, len(shares))).max() < 2 / np.sqrt(len(shares))


def is_strongly_connected(graph):
    matrix = csr_array((graph.upper, (graph.tail - 1, graph.head - 1)), shape=(graph.node_count,) * 2)
    return connected_components(matrix, connection="strong")[0] == 1


@pytest.mark.parametrize(
    ("nodes", "cost", "density", "arcs"),
    [(500, 100, 0.01, 2495), (500, 10, 0.001, 250), (100, 1000, 0.5, 4950), (20, 0.5, 1, 380)],
)
def test_random_family(nodes, cost, density, arcs):
    graph = generate(f"R-{nodes}-{cost}-{density}", seed=1)
    assert_simple(graph, nodes)
    assert graph.arc_count == arcs
    assert graph.upper.max() <= cost
    for shares in (graph.upper / cost, graph.lower / graph.upper, graph.tail / nodes, graph.head / nodes):
        assert_uniform(shares)


@pytest.mark.parametrize(("nodes", "width"), [(30, 2), (152, 5), (3, 1), (12, 4), (9, 7)])
def test_layers_are_joined_completely(nodes, width):
    graph = generate(f"K-{nodes}-20-0.9-{width}")
    inner = list(range(2, nodes))
    layers = [[1], *(inner[start : start + width] for start in range(0, len(inner), width)), [nodes]]
    assert_simple(graph, nodes)
    assert ends(graph) == [(a, b) for i in range(len(layers) - 1) for a in layers[i] for b in layers[i + 1]]


@pytest.mark.parametrize(("rows", "columns"), [(1, 2), (5, 1), (3, 4), (6, 6)])
def test_a_grid_joins_all_neighbours_both_ways(rows, columns):
    graph = generate(f"grid-{rows}-{columns}")
    places = {node + 1: complex(*divmod(node, columns)) for node in range(rows * columns)}
    assert_simple(graph, rows * columns)
    assert ends(graph) == [(a, b) for a in places for b in places if abs(places[a] - places[b]) == 1]


@pytest.mark.parametrize(("more", "spread", "most"), [("", 2, 2), ("-0.5", 0.5, 2), ("-9-30", 9, 30)])
def test_grid_costs(more, spread, most):
    graph = generate(f"grid-30-30{more}")
    assert_uniform((graph.lower - 1) / (most - 1))
    assert_uniform((graph.upper / graph.lower - 1) / spread)


def test_layered_costs():
    graph = generate("K-1002-1-0.9-5")  # c = 1 fixes the centre
    assert_uniform((graph.lower - 0.1) / 1.8)
    assert_uniform((graph.upper - graph.lower) / (1.9 - graph.lower))
    graph = generate("K-1002-20-0.001-5")  # a tiny d reveals it
    assert_uniform((graph.lower - 1) / 19)
    assert np.all(graph.upper / 1.001 <= graph.lower / 0.999)


def test_roads_of_every_small_size_are_connected_and_two_way():
    for nodes in range(2, 330):
        graph = generate(f"road-{nodes}", seed=nodes)
        assert_simple(graph, nodes)
        assert is_strongly_connected(graph)
        assert set(ends(graph)) == {(head, tail) for tail, head in ends(graph)}


@pytest.mark.parametrize("nodes", [2, 30, 75, 190, 215, 1090, 1600])
def test_the_sparsest_roads_are_connected(nodes):
    with pytest.raises(robustsp.InputError, match="nodes take from") as refusal:
        generate(f"road-{nodes}-1")
    least = str(refusal.value).split()[5].replace(",", "")
    assert is_strongly_connected(generate(f"road-{nodes}-{least}"))


def test_a_road_network_of_stuttgarts_size():
    graph = generate("road-2490-16153-0.5")
    assert_simple(graph, 2490)
    assert graph.arc_count == 16153
    assert is_strongly_connected(graph)
    assert_uniform((graph.upper / graph.lower - 1) / 0.5)
    metres = np.linalg.norm(
        parts_of(graph).geometry.coordinates[graph.tail - 1]
        - parts_of(graph).geometry.coordinates[graph.head - 1],
        axis=1,
    )
    assert set(np.round(3.6 * metres / graph.lower, 6)) == {30, 50, 90}
    assert metres.max() < 500


def test_the_spread_changes_only_the_widths():
    narrow, wide = generate("road-400-1040-0.25"), generate("road-400")
    assert ends(narrow) == ends(wide)
    assert np.array_equal(narrow.lower, wide.lower)
    assert 4 * (narrow.upper - narrow.lower) == pytest.approx(wide.upper - wide.lower)


@pytest.mark.parametrize(
    ("name", "digest"),
    [
        ("R-50-100-0.1", "dd821f2e7195"),
        ("K-30-20-0.9-2", "defd6bacea7c"),
        ("road-200", "a9a324e8fb00"),
        ("grid-7-9", "df1c7e9190bb"),
    ],
)
def test_a_seed_gives_the_same_network_in_every_release(name, digest):
    def fingerprint(graph):
        rows = list(zip(ends(graph), graph.lower.tolist(), graph.upper.tolist(), strict=True))
        return hashlib.sha256(repr(rows).encode()).hexdigest()[:12]

    assert fingerprint(generate(name, seed=1)) == digest != fingerprint(generate(name, seed=2))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Q-5", "names no network"),
        ("R-500-100", "names no network"),
        ("R-5.5-100-0.1", "names no network"),
        ("R-" + "9" * 5000 + "-1-1", "names no network"),
        (None, "names no network"),
        ("R-1-100-0.5", "n must be from 2"),
        ("R-10-100-1.5", "density"),
        ("R-10-100-0", "density"),
        ("R-1000000-100-0.5", "the limit is"),
        ("K-30-0.5-0.9-2", "c must be"),
        ("K-30-20-1-2", "d must"),
        ("K-30-20-0.9-0", "w must"),
        ("K-30-20-0.9-29", "w must"),
        ("K-1000002-20-0.9-1000", "the limit is"),
        ("K-99999999999-20-0.9-2", "n must be from 2"),
        ("grid-5", "names no network"),
        ("grid-1-1", "at least 2 nodes"),
        ("grid-0-9", "at least 2 nodes"),
        ("grid-3-3-2-0.5", "c must be"),
        ("grid-4000-4000", "the limit is"),
        ("grid-99999999999-99999999999", "n must be from 2"),
        ("road-0", "n must be from 2"),
        ("road-99999999999", "n must be from 2"),
        ("road-100-9000", "road-100-9000: 100 nodes take from"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_name_is_explained(name, cause):
    with pytest.raises(robustsp.InputError, match=cause):
        generate(name)


@pytest.mark.parametrize("seed", [-1, 1.5, "1", None, True])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(robustsp.InputError, match="seed must be"):
        generate("road-10", seed=seed)


def test_the_command_writes_what_the_library_draws(cli, tmp_path):
    path = tmp_path / "k.csv.gz"
    assert cli("generate", "K-30-20-0.9-2", "--seed", 3, "-o", path) == (0, "", "")
    read, drawn = robustsp.read_graph(path), generate("K-30-20-0.9-2", seed=3)
    assert ends(read) == ends(drawn)
    assert np.array_equal([read.lower, read.upper], [drawn.lower, drawn.upper])


def test_the_command_prints_roads_with_coordinates(cli):
    status, output, _ = cli("generate", "road-9")
    first = next(csv.DictReader(io.StringIO(output)))
    assert status == 0
    assert [float(first["tail_x"]), float(first["tail_y"])] == parts_of(
        generate("road-9")
    ).geometry.coordinates[0].tolist()


def test_the_command_leaves_no_file_after_a_bad_name(cli, tmp_path):
    status, _, error = cli("generate", "K-30", "-o", tmp_path / "k.csv")
    assert (status, error.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
