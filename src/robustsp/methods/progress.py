"""How far one query has come: the bounds on its least regret, its limits and its history."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from robustsp.result import Round, Status

# "optimal" allows this share of the regret, besides rounding.
RELATIVE_TOLERANCE = 1e-6
# Rounding below this share of the regret is not shown in the lower bound.
_NEGLIGIBLE = 1e-10
# While only the bound moves, the history gets an entry this often.
_ROUND_SECONDS = 0.25


@dataclass(frozen=True)
class Limits:
    seconds: float
    gap: float
    memory: int


class Progress:
    """A subclass keeps the incumbent route, and with it `regret`, `rounding` and `cutoff`.

    Only routes with less regret than the cutoff are still of interest. It never rises.
    """

    def __init__(self, limits: Limits, started: float, on_round: Callable[[Round], None] | None) -> None:
        self.limits, self.started, self._on_round = limits, started, on_round
        self.history: list[Round] = []
        self.stopped_by: Status | None = None
        # The route and the rival of the round under way, if it is traced.
        self._traced: dict[str, list[int]] = {}
        self.regret, self.rounding, self.cutoff, self._bound = math.inf, 0.0, math.inf, 0.0

    def _cutoff_for(self, regret: float, rounding: float) -> float:
        return min(self.cutoff, regret * (1 - self.limits.gap) - rounding)

    def raise_bound(self, bound: float) -> None:
        """Take a bound that holds for every route whose regret is below the cutoff."""
        self._bound = max(self._bound, min(bound, self.cutoff))

    @property
    def proven_bound(self) -> float:
        """As `raise_bound` takes it: with no allowance for rounding."""
        return self._bound

    @property
    def lower_bound(self) -> float:
        if self.rounding > _NEGLIGIBLE * self.regret:
            bound = max(min(self._bound, self.regret) - self.rounding, 0.0)
            return float(math.ceil(bound)) if bound and self._has_whole_regrets else bound
        return self.regret if self.regret - self._bound <= 2 * self.rounding else self._bound

    @cached_property
    def _has_whole_regrets(self) -> bool:
        return False

    @property
    def tolerance(self) -> float:
        return RELATIVE_TOLERANCE * self.regret + 2 * self.rounding

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return self.limits.seconds - self.seconds

    @property
    def closed(self) -> bool:
        """Whether the bounds have met, as nearly as was asked."""
        return self._bound >= min(self.cutoff, self.regret * (1 - RELATIVE_TOLERANCE))

    @property
    def finished(self) -> bool:
        return self.closed or self.stopped_by is not None or self.seconds_left <= 0

    @property
    def status(self) -> Status:
        if self.regret - self._bound <= self.tolerance:
            return Status.OPTIMAL
        if self.closed:
            return Status.GAP
        # With no limit to blame, the arithmetic could not close the gap.
        return self.stopped_by or (Status.TIME_LIMIT if self.seconds_left <= 0 else Status.GAP)

    def end_spell(self, earlier_regret: float) -> bool:
        """End a round after a spell of searching, if there is news or one is due. Say whether to stop."""
        finished = self.finished
        is_due = self.seconds > self.history[-1].seconds + _ROUND_SECONDS
        if finished or is_due or self.regret < earlier_regret:
            self.end_round("search")
        return finished

    def end_round(self, phase: str) -> None:
        ended = Round(
            phase=phase,
            lower_bound=self.lower_bound,
            regret=self.regret,
            seconds=self.seconds,
            **self._traced,
        )
        self._traced = {}
        self.history.append(ended)
        if self._on_round:
            self._on_round(ended)
