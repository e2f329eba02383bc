"""Which readings form a scenario, and the day and time that go with it."""

import copy
import pickle
from datetime import date, time, timedelta

import numpy as np
import pytest
from sources import file

from robustsp import InputError, read_graph, read_scenarios
from robustsp.io.options import Options
from robustsp.io.scenarios import dated_scenarios

pytestmark = pytest.mark.filterwarnings("error")

GRAPH = read_graph(file("link_id,from,to,lower,upper\nA,s,a,1,2\nB,a,t,1,2\n"))
FIRST, SECOND = date(2014, 8, 1), date(2014, 8, 2)
SEEN = """link_id,timestamp,t
A,2014-08-02 07:01,9
A,2014-08-01 07:00,10
A,2014-08-01 07:14:59,20
B,2014-08-01 07:05,4
B,2014-08-01 07:05,6
B,2014-08-01 07:15,7
"""


@pytest.mark.parametrize("slot", ["15min", "15 minutes", "0:15:00", 15, "15", timedelta(minutes=15)])
def test_a_slot_takes_the_mean_of_its_readings(slot):
    scenarios = read_scenarios(GRAPH, file(SEEN), slot=slot)
    np.testing.assert_equal(scenarios, [[15, 5], [np.nan, 7], [9, np.nan]])
    assert scenarios.days == (FIRST, FIRST, SECOND)
    assert scenarios.times == (time(7), time(7, 15), time(7))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "line 6: a second observation.*slot="),
        ({"slot": "1h", "scenario_key": "timestamp"}, "give one"),
        *(({"slot": slot}, "takes a length") for slot in (0, "2 days", "soon", True, "0:15")),
    ],
)
def test_scenarios_that_cannot_be_formed(options, message):
    with pytest.raises(InputError, match=message):
        read_scenarios(GRAPH, file(SEEN), **options)


@pytest.mark.parametrize(
    ("seen", "days", "times"),
    [
        ("link_id,p1,p2\nA,1,3\nB,2,4", [None, None], [None, None]),
        ("link_id,mon,tue\nA,1,3\nB,2,4", ["Mon", "Tue"], [None, None]),
        ("link_id,2014-08-01 07:00,2014-08-02 08:00\nA,1,3\nB,2,4", [FIRST, SECOND], [time(7), time(8)]),
        ("link_id,day,t\nA,17,1\nB,18,4\nB,17,2\nA,18,3", ["17", "18"], [None, None]),
        (
            "link_id,date,time,t\nA,2014-08-01,7:00,1\nB,2014-08-01,7:00,2\nA,2014-08-01,8:00,3\nB,2014-08-01,8:00,4",
            [FIRST, FIRST],
            [time(7), time(8)],
        ),
        (
            "link_id,at,t\nA,2014-08-01 7:00,1\nB,2014-08-02 7:00,4\n"
            "A,2014-08-02 7:00,3\nB,2014-08-01 7:00,2",
            [FIRST, SECOND],
            [time(7), time(7)],
        ),
        (
            "link_id,at,t\nA,2014-08-01 7:00,1\nB,2014-08-01 7:01,2\n"
            "A,2014-08-02 7:02,3\nB,2014-08-02 7:03,4",
            [FIRST, SECOND],
            [None, None],
        ),
    ],
)
def test_the_day_and_time_of_each_scenario(seen, days, times):
    dated = dated_scenarios(GRAPH, file(seen), Options())
    assert (dated.costs.tolist(), dated.days, dated.times) == ([[1, 2], [3, 4]], days, times)
    assert (type(read_scenarios(GRAPH, file(seen))) is np.ndarray) == (days[0] is None)


@pytest.mark.parametrize(
    "files",
    [
        ("link_id,day,t\nA,mon,1\nA,tue,3", "link_id,day,t\nB,tue,4\nB,mon,2"),
        ("link_id,t\nA,1\nA,3", "link_id,t\nB,2\nB,4"),
        ("link_id,t\nA,1\nB,2", "link_id,t\nB,4\nA,3"),
        ("link_id,mon,tue\nA,1,3", "link_id,tue,mon\nB,4,2"),
    ],
)
def test_a_file_for_each_arc_or_for_each_day(tmp_path, files):
    for name, content in zip(("part9.csv", "part10.csv"), files, strict=True):
        (tmp_path / name).write_text(content)
    assert read_scenarios(GRAPH, tmp_path).tolist() == [[1, 2], [3, 4]]


def test_filtered_rows_are_not_paired_by_their_order():
    with pytest.raises(InputError, match="scenario_key="):
        read_scenarios(GRAPH, file("link_id,t\nA,0\nB,2\nA,3\nB,4\nA,5\nB,0\n"), where="t>0")


def test_days_follow_the_rows_or_are_dropped():
    scenarios = read_scenarios(GRAPH, file(SEEN), slot="15min")
    for rows in (
        slice(1, None),
        [1, 2],
        np.array([False, True, True]),
        (slice(1, 3), [1]),
        ([1, 2], slice(1)),
    ):
        assert scenarios[rows].days == (FIRST, SECOND)
    for same in (
        scenarios / 60,
        scenarios.copy(),
        copy.deepcopy(scenarios),
        pickle.loads(pickle.dumps(scenarios)),
    ):
        assert (same.days, same.times) == (scenarios.days, scenarios.times)
    for other in (
        scenarios.T,
        np.roll(scenarios, 1, 0),
        scenarios[0],
        scenarios[None],
        scenarios.take([2, 1, 0], 0),
    ):
        assert getattr(other, "days", None) is None
    assert type(scenarios[0].sum()) is type(scenarios.max()) is np.float64
    scenarios *= 2
    assert (scenarios[0, 0], scenarios.days) == (30, (FIRST, FIRST, SECOND))


def test_scenarios_take_the_observed_column_if_they_cannot_tell_their_own(cli, tmp_path):
    (network := tmp_path / "links.csv").write_text("link_id,from,to,lower,upper\nA,s,t,1,2\n")
    (seen := tmp_path / "seen.csv").write_text("link_id,day,measured,cars\nA,Mon,5,1\nA,Tue,7,2\n")
    words = "compare", network, "--source=s", "--target=t", "--scenarios", seen
    assert "with --scenario-columns" in cli(*words)[2]
    status, out, _ = cli(*words, "--observations", seen, "--observed=measured")
    assert (status, "2 scenarios" in out) == (0, True)
