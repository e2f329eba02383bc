"""A wrong argument to the library is an InputError that names it."""

import numpy as np
import pytest
from reference import EXAMPLE

import robustsp

GRAPH = robustsp.read_graph(EXAMPLE)
TRIP = GRAPH, "home", "work"

NUMBERS = {
    "time_limit": lambda value: robustsp.solve(*TRIP, time_limit=value),
    "gap": lambda value: robustsp.solve(*TRIP, gap=value),
    "memory_limit": lambda value: robustsp.solve(*TRIP, memory_limit=value),
    "budget": lambda value: robustsp.compare(*TRIP, budget=value),
    "spread": lambda value: robustsp.read_graph(EXAMPLE, weight="lower", spread=value),
}


@pytest.mark.parametrize("name", NUMBERS)
@pytest.mark.parametrize(
    "value", [-1, float("nan"), 10**400, "1", True, [1], 1j, np.timedelta64(3, "s")], ids=type
)
def test_what_is_no_fitting_number(name, value):
    with pytest.raises(robustsp.InputError, match=f"{name} must be a number"):
        NUMBERS[name](value)


def test_only_a_limit_may_be_infinite():
    assert robustsp.solve(*TRIP, time_limit=np.inf, memory_limit=np.inf).regret == 10
    for name in ("budget", "spread"):
        with pytest.raises(robustsp.InputError, match="finite"):
            NUMBERS[name](np.inf)


def test_false_is_no_callback():
    assert robustsp.solve(*TRIP, on_round=False).regret == 10


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: robustsp.solve(*TRIP, on_round=True), "on_round must be a function"),
        (lambda: robustsp.write_graph(GRAPH, None), "destination must be"),
        (lambda: robustsp.write_graph(GRAPH, ""), "without a name"),
        (lambda: GRAPH.edges(0), "sequence of arc ids"),
        (lambda: GRAPH.edges(np.array([8])), "^8 is no arc id"),
        (lambda: robustsp.compare(*TRIP, scenarios="days.csv"), "read_scenarios"),
    ],
)
def test_other_mistakes(call, message):
    with pytest.raises(robustsp.InputError, match=message):
        call()
