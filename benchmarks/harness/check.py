"""Checks an answer against SciPy's price of its route, and against all other answers to its query."""

from weakref import WeakKeyDictionary

from benchmarks.harness.peers import PEERS
from benchmarks.harness.timed import Answer
from benchmarks.harness.workloads import Instance

_SEEN: WeakKeyDictionary[Instance, list[tuple[str, Answer]]] = WeakKeyDictionary()


def check(instance: Instance, method: str, answer: Answer) -> None:
    where = f"from {instance.ends[0]} to {instance.ends[1]}, {method}"
    seen = _SEEN.setdefault(instance, [])
    if answer.arcs is None:
        assert not answer.proven, f"{where} claims a proof without a route"
    else:
        known = (other.regret for _, other in seen if other.arcs == answer.arcs)
        priced, slack = next(known, None) or instance.regret(answer.arcs), _slack(instance, answer)
        # Before its proof, a peer's distances need not be the longest that its route allows.
        if answer.proven or method not in PEERS:
            assert abs(answer.regret - priced) <= slack, f"{where} reports {answer.regret}, not {priced}"
        if answer.proven:
            assert priced - answer.bound <= slack, f"{where} proves {priced} by a bound of {answer.bound}"
        answer.regret = priced

    seen.append((method, answer))
    bounder, highest = max(seen, key=lambda entry: entry[1].bound)
    finder, best = min(seen, key=lambda entry: entry[1].regret)
    if best.arcs is not None:
        assert highest.bound <= best.regret + _slack(instance, best), (
            f"{where}: {bounder} has a bound of {highest.bound}, but {finder} a regret of {best.regret}"
        )


def _slack(instance: Instance, answer: Answer) -> float:
    """Twice what "optimal" allows, plus the peers' absolute tolerance."""
    upper_cost = instance.network.graph.upper[answer.arcs].sum()
    return 2e-6 * answer.regret + 2e-9 * upper_cost + 1e-5
