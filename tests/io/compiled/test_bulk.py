"""The compiled loops over text agree with Python's own."""

import io
import random
import struct

import numpy as np
import pytest

from robustsp import InputError, read_graph
from robustsp.io.compiled import _bulk
from robustsp.io.files.opening import open_file
from robustsp.io.options import Options
from robustsp.io.tables import cells, plain, reading
from robustsp.io.tables.cells import Table, as_text


def awkward_numbers():
    draw = random.Random(0)
    values = [0.0, -0.0, 1e-4, 9.99e-5, 1e8, 99999999.9999999, 1e16, 1e22, 5e-324, 0.1 + 0.2, 2.0**53]
    values += [struct.unpack("d", draw.randbytes(8))[0] for _ in range(2000)]
    values += [round(draw.uniform(-1, 1) * 10 ** draw.randrange(10), draw.randrange(10)) for _ in range(5000)]
    return np.array(values)


def test_numbers_are_written_as_python_writes_them():
    values = np.append(awkward_numbers(), [np.nan, np.inf, -np.inf])
    assert _bulk.number_cells(values) == list(map(as_text, values.tolist()))


def test_lines_read_back_to_the_last_bit():
    values = awkward_numbers()
    points = values[np.isfinite(values)][:7000].reshape(-1, 2)
    first = np.array([0, 2, 2, 100, len(points)])
    counts, found = _bulk.line_points(_bulk.line_cells(first, points))
    assert counts.tolist() == np.diff(first).tolist()
    assert found.tobytes() == points.tobytes()


def test_lines_in_other_spellings_keep_their_place_among_the_usual():
    lines = [
        "linestring z (0 0 5, 1 2 5, 1 0 5)",
        "LINESTRING (1 0, 2 5, 2 0)",
        "",
        "LINESTRING(3 0 , 3 7, +4 0)",
    ]
    columns = {"tail": range(4), "head": range(1, 5), "lower": [1] * 4, "upper": [2] * 4, "geometry": lines}
    columns |= {"tail_x": range(4), "tail_y": [0] * 4, "head_x": range(1, 5), "head_y": [0] * 4}
    shapes = read_graph({name: list(each) for name, each in columns.items()})._parts.geometry.shapes
    assert [shapes[arc][:, 1].tolist() for arc in range(4)] == [[0, 2, 0], [0, 5, 0], [], [0, 7, 0]]


def outcome(call):
    try:
        return call()
    except InputError as error:
        return str(error)


def test_plain_numbers_are_those_of_the_careful_reader(monkeypatch):
    draw, taken = random.Random(0), 0
    words = [
        "",
        "1",
        "-2",
        "1.234",
        "-123.456",
        "1234.567",
        "0.123",
        "1.5",
        "5.",
        ".5",
        "1e3",
        "1.2e3",
        "e",
        "-",
    ]
    words += ["1,234", "1e999", "1e", "٣", "0." + "3" * 30]
    for _ in range(1500):
        columns = {"a": draw.choices(words, k=2), "b": draw.choices(["1,5", "2"], k=2)}
        table = Table(
            **vars(Table.of("t", columns, str)) | {"decimal": None, "usual_decimal": draw.choice(".,")}
        )
        taken += _bulk.plain_numbers(columns["a"]) is not None
        fast = outcome(lambda table=table: table.numbers(0).tobytes())
        with monkeypatch.context() as patch:
            patch.setattr(cells, "plain_numbers", lambda _: None)
            assert fast == outcome(lambda table=table: table.numbers(0).tobytes()), columns
    assert taken > 300


def test_a_plain_grid_has_the_cells_and_lines_of_the_careful_reader(monkeypatch):
    def read(content):
        with open_file(io.BytesIO(content.encode()), Options()) as file:
            table = reading.read_table(file, Options())
        columns = [table.cells(column) for column in range(len(table.header.names))]
        return columns, list(map(table.place, range(table.size))), table.usual_decimal

    def counted(*arguments):
        taken.append(table := plain.grid_table(*arguments))
        return table

    draw, taken = random.Random(0), []
    odd = [
        "",
        " ",
        '"',
        '""',
        '"a""b"',
        '"a,;|\tb"',
        ' "a"',
        '"a" ',
        'a"b',
        '"a\nb"',
        "\n",
        "\r",
        "\0",
        "\x1a",
    ]
    odd += ["\ufeff", "\xa0é\xa0", '" a "', "a,b", "'=1"]
    for _ in range(800):
        rows = [[draw.choice(["a", "b", ""]), draw.choice(["c", ""]), draw.choice("1122 ")] for _ in range(3)]
        for _ in range(draw.randrange(3)):
            draw.choice(rows)[draw.randrange(3)] = draw.choice(odd)
        delimiter, ending = draw.choice(",\t;|"), draw.choice(["\n", "\r\n"])
        top = [*draw.choice([[], [["Title"], []]]), ["tail", "head", "time"]]
        content = ending.join(map(delimiter.join, top + rows)) + draw.choice(["", ending, 2 * ending])
        monkeypatch.setattr(plain, "BLOCK_CHARACTERS", draw.choice([0, 9, 1000]))
        monkeypatch.setattr(reading, "grid_table", counted)
        fast = outcome(lambda content=content: read(content))
        monkeypatch.setattr(reading, "grid_table", lambda *_: None)
        assert fast == outcome(lambda content=content: read(content)), content
    assert sum(table is not None for table in taken) > 250


def test_no_index_leads_out_of_bounds():
    with pytest.raises(IndexError):
        _bulk.column_cells(b"a\n", np.array([[5]], np.uint32), 0)
    with pytest.raises(IndexError):
        _bulk.line_cells(np.array([0, 3]), np.zeros((2, 2)))
