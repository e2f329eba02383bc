import gzip
import itertools
import os

import pytest

from robustsp import InputError, IntervalGraph, write_graph
from robustsp._support.atomic_write import whole_file
from robustsp._support.imports import require
from robustsp.io.tables.cells import escape_cell, unescape_cell


def test_escaping_is_reversible_and_leaves_no_formula():
    for size in range(5):
        for letters in itertools.product("'=-+@1a", repeat=size):
            text = "".join(letters)
            cell = escape_cell(text)
            assert unescape_cell(cell) == text
            assert not cell.startswith(tuple("=-+@")) or cell[1:].isdecimal()
    assert [escape_cell(label) for label in (-5, "=1+1", "'s-Hertogenbosch")] == [
        "-5",
        "'=1+1",
        "'s-Hertogenbosch",
    ]


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")

    def interrupted():
        with whole_file(path) as file:
            file.write("new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out.csv"]


def test_writing_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    with whole_file(link, binary=True) as file:
        file.write(b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o600)


@pytest.mark.parametrize("name", ["missing/out.csv", ".", "out.xlsx"])
def test_a_bad_destination_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"):
        write_graph(IntervalGraph([1], [2], [1], [2]), tmp_path / name)


def test_the_table_is_plain(tmp_path):
    write_graph(IntervalGraph(["=a"], ["b,c"], [1], [2.5]), tmp_path / "out.csv.gz")
    written = gzip.decompress((tmp_path / "out.csv.gz").read_bytes())
    assert written == b'tail,head,lower,upper\n\'=a,"b,c",1,2.5\n'


@pytest.mark.parametrize("labels", [(1, "1"), ("a", " a"), ("a", "")])
def test_labels_that_would_not_read_back_are_refused(tmp_path, labels):
    with pytest.raises(InputError, match="rename"):
        write_graph(IntervalGraph(labels[:1], labels[1:], [1], [2]), tmp_path / "out.csv")


def test_a_missing_extra_gives_the_install_command():
    with pytest.raises(InputError, match=r"pip install osmium$"):
        require("osmium_that_is_not_there", "osm")
