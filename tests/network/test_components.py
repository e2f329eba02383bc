import json

import numpy as np
import pytest
from sources import EXAMPLES

from robustsp import IntervalGraph
from robustsp.graph import parts_of
from robustsp.network.topology import lowest_joined


def test_parts_are_those_of_scipy():
    sparse, random = pytest.importorskip("scipy.sparse"), np.random.default_rng(0)
    for count in range(0, 300, 7):
        first, second = random.integers(200, size=(2, count))
        matrix = sparse.coo_matrix((np.ones(count), (first, second)), (200, 200))
        labels = sparse.csgraph.connected_components(matrix, directed=False)[1]
        lowest = np.unique(labels, return_index=True)[1][labels]
        assert lowest_joined(200, first, second).tolist() == lowest.tolist()


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("x", "a", "the source is cut off, and leads to only 1 of the 4 other nodes"),
        ("a", "x", "the target is cut off, and is reached from no other node"),
    ],
)
def test_the_end_that_is_cut_off_is_named(source, target, cause):
    parts = parts_of(IntervalGraph(list("abcx"), list("bcay"), [1] * 4, [2] * 4))
    error = parts.network.no_path(parts.labels.index(source), parts.labels.index(target))
    assert str(error) == f"no path leads from {source} to {target}: {cause}"


def test_info_counts_the_parts(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("from,to,lower,upper\na,b,1,2\nc,b,1,2\nx,y,1,2\ny,a,inf,inf\n")
    facts = json.loads(cli("info", path, "--json")[1])
    assert (facts["parts"], facts["part_sizes"], facts["crs"]) == (2, [3, 2], None)
    assert "Crs:            EPSG:4326" in cli("info", EXAMPLES / "probes.csv")[1]
