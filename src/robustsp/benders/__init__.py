"""Benders decomposition: one loop, and a choice of masters."""

from robustsp.benders.classic_master import ClassicMaster
from robustsp.benders.highs_master import HighsMaster
from robustsp.benders.loop import close_gap, relax
from robustsp.query import Query


def solve_classic(query: Query) -> None:
    with ClassicMaster(query) as master:
        close_gap(query, master)


def solve_with_highs(query: Query) -> None:
    rivals = relax(query, rounds=60)
    if not query.finished:
        with HighsMaster(query, rivals) as master:
            close_gap(query, master)


METHODS = {"auto": solve_with_highs, "benders": solve_with_highs, "benders-classic": solve_classic}
