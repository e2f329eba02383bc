"""Which relaxation and which master each Benders method runs, and when it gives one up."""

from robustsp.methods.benders.highs_masters import ClassicMaster, HighsMaster
from robustsp.methods.benders.loop import close_gap, relax
from robustsp.methods.benders.mixture import Mixture
from robustsp.methods.benders.rivals import successive_rivals
from robustsp.methods.benders.sweep_master import Patience, Setback, SweepMaster
from robustsp.methods.mip.formulation import usable_arcs
from robustsp.methods.query import Query

# City networks converge within 40 rounds; longer routes gain little from more.
RELAXATION_ROUNDS = 60
# HiGHS proves little on more arcs than this.
_MOST_ARCS_FOR_HIGHS = 5000
# Road networks stay below about 1.3 moves of the stage graph for each road of the overlay.
_MOST_MOVES_PER_ROAD = 6
# A pass with this much room takes about as long as HiGHS needs for a small model. Over a narrow frontier
# the sweep is the quicker even then.
_CROWDED_ROOM, _WIDE_FRONTIER = 4096, 8


def solve_classic(query: Query) -> None:
    with ClassicMaster(query, usable_arcs(query.arcs)) as master:
        close_gap(query, master)


def solve_with_highs(query: Query) -> None:
    _highs(query, relax(query, RELAXATION_ROUNDS))


def solve_with_sweep(query: Query) -> None:
    if _sweep(query, successive_rivals(query), Patience(_MOST_MOVES_PER_ROAD)):
        _sweep(query, relax(query, RELAXATION_ROUNDS), Patience())


def solve_fastest(query: Query) -> None:
    """The strategy of `auto`: the sweep, unless it meets a setback on a network that suits HiGHS."""
    wary = Patience(_MOST_MOVES_PER_ROAD, _is_crowded)
    setback = _sweep(query, successive_rivals(query), wary)
    if setback is None:
        return
    # A full relaxation narrows the corridor, which may be all that a tangled sweep needs.
    rivals = relax(query, RELAXATION_ROUNDS)
    if query.finished:
        return
    if len(query.reduce(*rivals.flow())) > _MOST_ARCS_FOR_HIGHS:
        _sweep(query, rivals, Patience())
    elif setback is Setback.CROWDED or _sweep(query, rivals, wary):
        _highs(query, rivals)


def _is_crowded(room: int, frontier: float, kept_arcs: int) -> bool:
    return room > _CROWDED_ROOM and frontier >= _WIDE_FRONTIER and kept_arcs <= _MOST_ARCS_FOR_HIGHS


def _highs(query: Query, rivals: Mixture) -> None:
    if not query.finished:
        with HighsMaster(query, rivals) as master:
            close_gap(query, master)


def _sweep(query: Query, rivals: Mixture, patience: Patience) -> Setback | None:
    """Return what made the sweep give up, if it did."""
    if query.finished:
        return None
    master = SweepMaster(query, rivals, patience)
    query.end_round("relaxation")
    close_gap(query, master)
    return master.setback
