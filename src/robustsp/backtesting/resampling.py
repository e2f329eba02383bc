"""The figures of a backtest, and how they vary when its days and trips are drawn anew."""

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats

MEASURES = ("mean_regret", "tail_regret", "max_regret", "mean_cost")
TAIL = 0.1
_DRAWS = 1000
_CONFIDENCE = 0.95


class Resampling:
    """Column 0 of every array is the data as they are, and each other column is one draw.

    Trips share days, so a draw has one set of days for all of them.
    """

    def __init__(self, days: NDArray[np.intp], trip_count: int, rng: np.random.Generator) -> None:
        self.day_count = int(days.max()) + 1
        self._scenario_weights = _weights(self.day_count, rng)[days]
        self._sizes = self._scenario_weights.sum(axis=0)
        self._trip_weights = _weights(trip_count, rng)
        self._trip_weights /= self._trip_weights.sum(axis=0)

    def share_of(self, trip: int, costs: Floats, least: Floats) -> Floats:
        """What a route with these costs adds to each of the `MEASURES`, which are means over the trips."""
        regrets, weights = np.maximum(costs - least, 0), self._scenario_weights
        figures = np.zeros((len(MEASURES), _DRAWS + 1))
        figures[0], figures[3] = regrets @ weights / self._sizes, costs @ weights / self._sizes
        size = np.maximum(TAIL * self._sizes, 1)
        room = size.copy()
        for scenario in np.argsort(-regrets):
            if not regrets[scenario] or not room.any():
                break
            taken = np.minimum(weights[scenario], room)
            room -= taken
            figures[1] += taken * regrets[scenario]
            np.maximum(figures[2], (taken > 0) * regrets[scenario], out=figures[2])
        figures[1] /= size
        return np.asarray(figures * self._trip_weights[trip])


def _weights(count: int, rng: np.random.Generator) -> Floats:
    """How often each is drawn. With one draw fewer than there are, a mean's variance is not too low."""
    drawn = rng.multinomial(max(count - 1, 1), np.full(count, 1 / count), _DRAWS)
    return np.column_stack([np.ones(count), drawn.T])


def standard_error(change: Floats) -> float:
    # Scaled, so that no unit of cost makes the squares overflow or vanish.
    scale = np.abs(change).max()
    return float(scale * np.std(change[1:] / scale)) if scale else 0.0


def errors_needed(changes: Floats, freedom: int, rng: np.random.Generator) -> float:
    """By how many standard errors a rule must win, so that luck lets any of them do so one time in twenty.

    `changes` has a row for each rule. Rules that choose alike vary alike, and so count as fewer.
    """
    draws = changes[:, 1:] - changes[:, 1:].mean(axis=1, keepdims=True)
    errors = np.array([[standard_error(change)] for change in changes])
    scaled = np.divide(draws, errors, out=np.zeros_like(draws), where=errors > 0)
    # Either sign, since skew in a few days says little of its direction in truth.
    luckiest = np.concatenate([scaled.max(axis=0), -scaled.min(axis=0)])
    # The errors are estimates too, which widens the spread as in Student's t.
    doubt = np.sqrt(rng.chisquare(freedom, (50, len(luckiest))) / freedom)
    alone = rng.standard_normal(doubt.shape)
    return float(max(np.quantile(luck / doubt, _CONFIDENCE) for luck in (luckiest, alone)))
