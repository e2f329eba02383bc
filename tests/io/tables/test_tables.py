"""Tables as people save them."""

import bz2
import gzip
import lzma
import os
import random
import threading

import pytest
from sources import arcs, file, read, with_warnings

from robustsp import InputError, read_graph
from robustsp.graph import parts_of
from robustsp.io.tables import plain
from robustsp.io.tables import reading as tables

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "tail,head,lower,upper\nZürich,b c,1.5,2\nb c,NA,3,1200.25\n"
ARCS = [("Zürich", "b c", 1.5, 2), ("b c", "NA", 3, 1200.25)]
BODY = CLEAN.partition("\n")[2]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")

SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{module.__name__: module.compress(CLEAN.encode("utf-16")) for module in (gzip, bz2, lzma)},
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "no last line end": CLEAN.rstrip(),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": 'tail   head lower upper\n Zürich "b c" 1.5   2\n"b c"  NA   3     1200.25 \n',
    "decimal commas": SEMICOLONS,
    "decimal commas and tabs": SEMICOLONS.replace(";", "\t"),
    "decimal commas, no header": SEMICOLONS.partition("\n")[2],
    "thousands": SEMICOLONS.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200.25", '"1,200.25"'),
    "excel's hint": "sep=;\n" + SEMICOLONS,
    "quotes": "".join(
        ",".join(f'"{cell}"' for cell in line.split(",")) + "\n" for line in CLEAN.splitlines()
    ),
    "spaces": CLEAN.replace(",", " ,\xa0 ").replace("\n", " \n"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "title": "Roads; a survey\nMade, with care, in May, 2020\n" + CLEAN,
    "title with a number": "Exported,2024,,\n\n" + CLEAN,
    "wide title with a number": "Exported,2024,by,me\n" + CLEAN,
    "comment, no header": "# 3 nodes, 2, arcs\n" + BODY,
    "numpy's header": '# tail head lower upper lanes\nZürich "b c" 1.5 2 7\n"b c" NA 3 1200.25 9\n',
    "title, no header": "Roads\n" + BODY,
    "no header": BODY,
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "extra columns": ',upper,note,head,tail,lower\n0,2,"x,\n""y""",b c,Zürich,1.5\n1,1200.25,,NA,b c,3\n',
    "source is no end": "source,from,to,min,max\nOSM,Zürich,b c,1.5,2\nOSM,b c,NA,3,1200.25\n",
    **{
        names: f"{names}\n{BODY}"
        for names in (
            "FROM,To,Min,MAX",
            "source,target,lb,ub",
            "Origin,Destination,Lower (s),Upper (s)",
            "u,v,min_time,max_time",
            "from_node_id,to_node_id,lower bound,upper bound",
        )
    },
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_arcs(form):
    assert read(SAVED[form]) == ARCS


def test_code_pages():
    found, [warning] = with_warnings(read, CLEAN.encode("cp1252"))
    assert found == ARCS
    assert "encoding=" in warning
    assert read("tail,head,lower,upper\nŁódź,b,1,2".encode("cp1250"), encoding="cp1250")[0][0] == "Łódź"


@pytest.mark.parametrize(
    "options",
    [
        {"tail": "von", "head": "Nach", "lower": "Frei", "upper": "STAU"},
        {"tail": 3, "head": "2", "lower": 5, "upper": 4},
    ],
)
def test_other_columns_by_name_or_position(options):
    assert read("Titel, lang\nNr,Nach,Von,Stau,Frei\n7,b,a,2,1\n", **options) == [("a", "b", 1, 2)]


@pytest.mark.parametrize(
    ("tail", "head", "labels"),
    [
        ("7", "-8", (7, -8)),
        ("007", "7", ("007", "7")),
        ("+7", "1e3", ("+7", "1e3")),
        ("1.10", "1.1", ("1.10", "1.1")),
        ("nan", "None", ("nan", "None")),
        ("9007199254740993", "9007199254740992", (2**53 + 1, 2**53)),
        (str(2**64 + 1), "1", (2**64 + 1, 1)),
    ],
)
def test_labels_stay_as_written(tail, head, labels):
    graph = read_graph(file(f"tail,head,lower,upper\n{tail},{head},1,2\n"))
    assert arcs(graph) == [(*labels, 1, 2)]
    assert (parts_of(graph).labels.as_typed(tail), parts_of(graph).labels.as_typed(head)) == labels


def test_one_node_written_in_two_ways_is_pointed_out():
    with pytest.warns(UserWarning, match=r"'2' and '2\.0' are taken as different"):
        read("tail,head,lower,upper\n1,2.0,1,2\n2,3.0,1,2\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (CLEAN + "\n\na,b,4,\n", "line 6: column 'upper' has no value"),
        (CLEAN + "a,b,4\n", "line 4: column 'upper' has no value"),
        (CLEAN + "a,b,NaN,4\n", "line 4: column 'lower' has no value"),
        (CLEAN + "a,,3,4\n", "line 4: column 'head' is empty"),
        (CLEAN + "a,b,-1,4\n", r"line 4: column 'lower' is negative \(-1\)"),
        (CLEAN + "a,b,1_0,40\n", "line 4: column 'lower' is not a number: '1_0'"),
        (CLEAN + "a,b,1,inf\n", "line 4: upper .* to close an arc"),
        (CLEAN + '"a\nb",c,1,2\na,b,10,9\n', r"line 6: lower \(10.0\) is above upper \(9.0\)"),
        (CLEAN + "a,b,1,5,2,5\n", "line 4: 6 cells, but the header has 4"),
        ('tail,head,lower,upper,note\na,b,1,2,"x\nb,c,1,2,y\n', "line 2: a quote is not closed"),
        ('tail,head,lower,upper,note\na,b,1,2,"x\nb,c,1,2,"y\n', "line 2: a quote is not closed"),
        (CLEAN.encode() + b"\xe9,b,1,2\n", "line 4: not utf-8 text; give its encoding="),
        (b"\xd0\xcf\x11\xe0 and so on", r"save it as \.xlsx"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cannot be unpacked"),
        ("a,b,c,d\n1,2,3,4\n", "tail= and head=.*'a', 'b', 'c', 'd'"),
        ("1,2,3,4,5\n", "tail= and head=.*5 columns and no header"),
        ("from,to,u,v,lower,upper\n1,2,3,4,5,6\n", "tail could be 'from' or 'u'; choose with tail="),
        ("tail,head,lower,upper,upper\n1,2,3,4,5\n", "upper could be .*upper="),
        ("tail,head,lower,uper\n1,2,3,4\n", "no column for upper.*'uper'"),
    ],
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "option", "readings"),
    [
        ('a,b,"1,234","2,345"', "decimal", {".": ("a", "b", 1234, 2345), ",": ("a", "b", 1.234, 2.345)}),
        ("a;b;1.234;2.345", "decimal", {",": ("a", "b", 1234, 2345), ".": ("a", "b", 1.234, 2.345)}),
        ("a\tb\t1.234\t2345,5", "decimal", {",": ("a", "b", 1234, 2345.5)}),
        ("u,v,1,2\na,b,3,4", "header", {False: ("u", "v", 1, 2)}),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(content, option, readings):
    with pytest.raises(InputError, match=f"line 1: .*{option}="):
        read(content)
    for value, first in readings.items():
        assert read(content, **{option: value})[0] == first


@pytest.mark.parametrize(
    ("content", "lower"),
    [
        ("a;b;1,234;2,345", 1.234),
        ("a;b;1.234;2345,5", 1234),
        ("a;b;1.234;2.5", 1.234),
        ("a,b,1.234,2.345", 1.234),
    ],
)
def test_the_rest_of_the_file_settles_three_decimals(content, lower):
    assert read(content)[0][2] == lower


def test_nodes_named_like_columns_are_no_header():
    assert len(read("source,target,1,2\nsource,a,1,2\n")) == 2


def test_closed_arcs_keep_their_ids_and_are_counted_once():
    found, warnings = with_warnings(
        read, "tail,head,lower,upper\na,b,inf,\na,b,Infinity,5\na,b,∞,inf\na,b,1,2\n"
    )
    assert [arc[3] for arc in found] == [float("inf")] * 3 + [2]
    assert warnings == ["skipped 3 closed arc(s), whose lower cost is infinite"]


def test_undirected_adds_the_reverses_after_the_arcs():
    assert read(CLEAN, undirected=True) == ARCS + [(head, tail, *costs) for tail, head, *costs in ARCS]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"flow": "x"}, "flow= has no effect"),
        ({"sheet": "x"}, "sheet= has no effect"),
        ({"percentiles": (5, 95)}, "percentiles= has no effect"),
        ({"tail": 0}, "positions count from 1"),
        ({"tail": "head"}, "both column 'head'"),
        ({"encoding": "hex"}, "encoding='hex' is unknown"),
        ({"delimiter": ";;"}, "delimiter= must be"),
        ({"format": "shp"}, "format= must be one of"),
    ],
)
def test_no_option_is_ignored(options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


def test_paths_that_are_no_files(tmp_path):
    for path, message in ((tmp_path / "none.csv", "cannot read .*none.csv"), (tmp_path, "is a folder")):
        with pytest.raises(InputError, match=message):
            read_graph(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(
        target=pipe.write_bytes, args=[gzip.compress(CLEAN.encode(), mtime=0)], daemon=True
    ).start()
    assert arcs(read_graph(pipe)) == ARCS


def test_the_fast_path_agrees_with_the_careful_one(monkeypatch):
    def outcome(content):
        try:
            return with_warnings(read, content)
        except InputError as error:
            return str(error)

    def counted(*arguments):
        taken.append(table := numeric_table(*arguments))
        return table

    draw, taken, numeric_table = random.Random(0), [], tables.numeric_table
    odd = [
        "",
        "07",
        "-0",
        "-3",
        "+3",
        "1e2",
        "1.0",
        "1.234",
        ".5",
        "5.",
        "e",
        "1-2",
        "1e999",
        " 4",
        "\n",
        "\r",
    ]
    odd += ["9" * 19, str(2**63 - 1), str(2**53 + 1), "1,2"]
    for _ in range(600):
        rows = [
            [str(draw.randrange(9)), str(draw.randrange(9)), "1", draw.choice(["2", "2.5"])] for _ in range(3)
        ]
        for _ in range(draw.randrange(3)):
            draw.choice(rows)[draw.randrange(4)] = draw.choice(odd)
        delimiter, ending = draw.choice(",\t"), draw.choice(["\n", "\r\n"])
        top = draw.choice([[], [["Title"], [], ["tail", "head", "lower", "upper"]]])
        content = ending.join(map(delimiter.join, top + rows)) + draw.choice(["", ending, 2 * ending])
        monkeypatch.setattr(plain, "NUMERIC_BLOCK_CHARACTERS", draw.choice([0, 9, 1000]))
        monkeypatch.setattr(tables, "numeric_table", counted)
        fast = outcome(content)
        monkeypatch.setattr(tables, "numeric_table", lambda *_: None)
        assert fast == outcome(content), content
    assert sum(table is not None for table in taken) > 300


def test_rows_stream_with_their_line_numbers():
    for top, has_header in (("Trips\nOrigin;Destination\n", True), ("\n\n", False)):
        with tables.open_rows(file(top + "home;work\n\nwork;park\n")) as rows:
            assert rows.header.present == has_header
            assert list(rows) == [(3, ["home", "work"]), (5, ["work", "park"])]
