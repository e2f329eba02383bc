"""The methods to compare with: the compact formulation, path ranking, and branch and bound."""

from robustsp.methods.baselines._path_search import BranchAndBound, PathTree, Ranking
from robustsp.methods.mip.formulation import DistanceModel, usable_arcs
from robustsp.methods.query import Query
from robustsp.result import Status


def solve_mip(query: Query) -> None:
    """Formulation (1) to (8), on the whole network."""
    arcs = usable_arcs(query.arcs)
    with DistanceModel(query, arcs) as model:
        model.add_rival_arcs(arcs)
        for route in model.solve()[:1]:
            query.offer(route)
    query.end_round("master")


def solve_by_ranking(query: Query) -> None:
    _search(query, Ranking)


def solve_by_branching(query: Query) -> None:
    _search(query, BranchAndBound)


def _search(query: Query, kind: type[PathTree]) -> None:
    """Run a compiled search in short spells, within the limits."""
    tree = kind(query.workspace, query.cutoff, query.limits.memory)
    finished = False
    while not finished:
        regret = query.regret
        for route in tree.advance(query.cutoff):
            query.offer(route)
        query.raise_bound(tree.bound)
        if tree.full:
            query.stopped_by = Status.MEMORY_LIMIT
        finished = query.end_spell(regret)
