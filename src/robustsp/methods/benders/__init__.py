"""Benders decomposition: one loop, and a choice of masters."""

from collections.abc import Callable
from contextlib import suppress

from robustsp.methods.benders.classic_master import ClassicMaster
from robustsp.methods.benders.highs_master import HighsMaster
from robustsp.methods.benders.loop import close_gap, relax
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.benders.sweep_master import SweepMaster
from robustsp.methods.mip.formulation import usable_arcs
from robustsp.methods.query import Query
from robustsp.methods.sweep._budget import Tangled

RELAXATION_ROUNDS = 60
# The sweep improves the flow itself, and faster. It needs only a corridor that is not too wide.
BRIEF_RELAXATION_ROUNDS = 12
# HiGHS proves little on more arcs than this.
_MOST_ARCS_FOR_HIGHS = 5000


def solve_classic(query: Query) -> None:
    with ClassicMaster(query, usable_arcs(query)) as master:
        close_gap(query, master)


def solve_with_highs(query: Query) -> None:
    _highs(query, relax(query, RELAXATION_ROUNDS))


def solve_with_sweep(query: Query, *, hand_over: bool = False) -> None:
    """Very wide intervals and near ties tangle the sweep. A full relaxation helps; else HiGHS may."""
    with suppress(Tangled):
        return _sweep(query, relax(query, BRIEF_RELAXATION_ROUNDS, _is_narrow), patient=False, trial=True)
    rivals = relax(query, RELAXATION_ROUNDS)
    if hand_over and not query.finished and len(query.reduce(*rivals.flow())) <= _MOST_ARCS_FOR_HIGHS:
        with suppress(Tangled):
            return _sweep(query, rivals, patient=False)
        return _highs(query, rivals)
    return _sweep(query, rivals, patient=True)


def solve_fastest(query: Query) -> None:
    solve_with_sweep(query, hand_over=True)


def _is_narrow(query: Query) -> bool:
    return query.regret - query.lower_bound <= min(0.6 * query.regret, 0.2 * query.upper_cost)


def _highs(query: Query, rivals: Mixture) -> None:
    if not query.finished:
        with HighsMaster(query, rivals) as master:
            close_gap(query, master)


def _sweep(query: Query, rivals: Mixture, *, patient: bool, trial: bool = False) -> None:
    if not query.finished:
        close_gap(query, SweepMaster(query, rivals, patient=patient, trial=trial))


METHODS: dict[str, Callable[[Query], None]] = {
    "auto": solve_fastest,
    "sweep": solve_with_sweep,
    "benders": solve_with_highs,
    "benders-classic": solve_classic,
}
