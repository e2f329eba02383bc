"""Seeded scenarios for the small networks of reference.py, and answers by enumeration."""

import math
import random

import numpy as np
import pytest

import robustsp

SHARES = (0, 0.1, 0.25, 0.37, 0.5, 0.9, 1)


def draw_scenarios(seed, arcs, count=None, style=None):
    rng, choices = np.random.default_rng(seed), random.Random(seed)
    shape = (count or choices.choice([1, 2, 3, 5, 8, 20]), arcs)
    style = style or choices.choice(["ties", "uniform", "together", "freaks"])
    if style == "ties":
        return rng.integers(0, 3, shape).astype(float)
    if style == "uniform":
        return rng.uniform(0, 100, shape)
    if style == "together":
        return rng.uniform(1, 3, arcs) * rng.uniform(1, 2, (shape[0], 1)) * rng.lognormal(0, 0.3, shape)
    return rng.uniform(1, 2, shape) * np.where(rng.random(shape) < 0.15, 50, 1)


def tail_mean(values, worst):
    left = count = max(1, worst * len(values))
    total = 0
    for value in sorted(values, reverse=True):
        total, left = total + min(left, 1) * value, max(left - 1, 0)
    return total / count


class Enumerated:
    """Every one of these paths, priced in every scenario."""

    def __init__(self, paths, scenarios):
        self.scenarios = scenarios
        self.costs = {tuple(path): [math.fsum(row) for row in scenarios[:, path]] for path in paths}
        self.least = np.min(list(self.costs.values()), axis=0)

    def regrets(self, path):
        return self.costs[tuple(path)] - self.least

    def optimum(self, worst):
        return min(tail_mean(self.regrets(path), worst) for path in self.costs)

    def check(self, result, worst):
        """The result holds a real route, its true figures and a valid bound."""
        regrets, optimum = self.regrets(result.arcs), self.optimum(worst)
        rounding = 1e-13 * max(self.costs[tuple(result.arcs)])
        close = {"rel": 1e-12, "abs": rounding}
        assert result.regret == pytest.approx(tail_mean(regrets, worst), **close)
        assert result.mean_regret == pytest.approx(regrets.mean(), **close)
        assert result.mean_cost == pytest.approx(np.mean(self.costs[tuple(result.arcs)]), **close)
        assert result.max_regret == pytest.approx(regrets.max(), **close)
        assert regrets[result.worst_scenario] == pytest.approx(regrets.max(), **close)
        assert self.regrets(result.rival_arcs)[result.worst_scenario] <= rounding
        assert result.rival_cost == pytest.approx(self.least[result.worst_scenario], **close)
        assert 0 <= result.lower_bound <= result.regret
        assert all(each.lower_bound <= optimum + rounding for each in [*result.history, result])
        if result.status == "optimal":
            assert result.regret <= optimum * (1 + 1e-6) + rounding


def hard_trip(side=30, count=30):
    """Arguments for `solve_scenarios` that take it very long: a grid whose scenarios are pure noise."""
    node = np.arange(side * side).reshape(side, side)
    near, far = np.append(node[:-1], node[:, :-1]), np.append(node[1:], node[:, 1:])
    graph = robustsp.IntervalGraph(near, far, np.ones(len(near)), np.full(len(near), 2))
    return graph, 0, node.size - 1, np.random.default_rng(0).uniform(1, 2, (count, len(near))), 0
