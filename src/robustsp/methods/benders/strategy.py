"""Which relaxation and which master each Benders method runs, and when it gives one up."""

from robustsp.methods.benders.classic_master import ClassicMaster
from robustsp.methods.benders.highs_master import HighsMaster
from robustsp.methods.benders.loop import close_gap, relax
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.benders.sweep_master import Patience, SweepMaster
from robustsp.methods.mip.formulation import usable_arcs
from robustsp.methods.query import Query

# City networks converge within 40 rounds; longer routes gain little from more.
RELAXATION_ROUNDS = 60
# The sweep improves the flow itself, and faster. It needs only a corridor that is not too wide.
BRIEF_RELAXATION_ROUNDS = 12
# Road networks stay below about 5 moves of the stage graph for each road of the overlay.
_WARY = Patience(moves_per_road=25)
# A few passes prove most trips; near ties that outlast them need the bound of a full relaxation.
_TRIAL = Patience(moves_per_road=25, passes_among_near_ties=4)
# HiGHS proves little on more arcs than this.
_MOST_ARCS_FOR_HIGHS = 5000


def solve_classic(query: Query) -> None:
    with ClassicMaster(query, usable_arcs(query)) as master:
        close_gap(query, master)


def solve_with_highs(query: Query) -> None:
    _highs(query, relax(query, RELAXATION_ROUNDS))


def solve_with_sweep(query: Query) -> None:
    if not _sweep(query, relax(query, BRIEF_RELAXATION_ROUNDS, _is_narrow), _TRIAL):
        _sweep(query, relax(query, RELAXATION_ROUNDS), Patience())


def solve_fastest(query: Query) -> None:
    """The strategy of `auto`."""
    if _sweep(query, relax(query, BRIEF_RELAXATION_ROUNDS, _is_narrow), _TRIAL):
        return
    # Very wide intervals or near ties held the sweep up. A full relaxation narrows the corridor.
    rivals = relax(query, RELAXATION_ROUNDS)
    if query.finished:
        return
    if len(query.reduce(*rivals.flow())) > _MOST_ARCS_FOR_HIGHS:
        _sweep(query, rivals, Patience())
    elif not _sweep(query, rivals, _WARY):
        _highs(query, rivals)


def _is_narrow(query: Query) -> bool:
    return query.regret - query.lower_bound <= min(0.6 * query.regret, 0.2 * query.upper_cost)


def _highs(query: Query, rivals: Mixture) -> None:
    if not query.finished:
        with HighsMaster(query, rivals) as master:
            close_gap(query, master)


def _sweep(query: Query, rivals: Mixture, patience: Patience) -> bool:
    """Say whether the sweep saw the query through, rather than give up."""
    if query.finished:
        return True
    master = SweepMaster(query, rivals, patience)
    close_gap(query, master)
    return not master.gave_up
