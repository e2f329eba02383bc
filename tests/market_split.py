"""A network whose best route solves a market split problem, with one solution planted.

Each item has a weight in each market. The items are to be put on two sides, so that every market's weight is
halved at once. Searches take time exponential in the number of items.

Nodes `i` and `i + 1` are joined by two chains of equal cost, one for each side. A chain has an arc
[0, weight] for each market, between spacers that cost half a market's weight. For each side and market, a
lane leads from the source through all of its arcs to the target, by links that are free for a rival and
too dear for a route. So a route's rival costs the least weight that any market has on any side, which is
at most a half.
"""

import itertools
import random

from reference import Case


class MarketSplit(Case):
    def __init__(self, items, markets, seed=0):
        rng = random.Random(seed)
        one_side = [1 + item % 9 for item in range(items // 2)]
        half, hidden_order = sum(one_side), rng.sample(range(items), items)
        weights = []
        for _ in range(markets):
            both_sides = [weight for _ in range(2) for weight in rng.sample(one_side, len(one_side))]
            weights.append([both_sides[place] for place in hidden_order])
        route_cost = items * (markets + 1) * half + markets * 2 * half

        arcs, new_nodes = [], itertools.count(items + 1)
        for _side in range(2):
            lane_ends = [0] * markets
            for item in range(items):
                chain_end = item
                for market in range(markets):
                    tail, head = next(new_nodes), next(new_nodes)
                    arcs += [
                        (chain_end, tail, half, half),
                        (lane_ends[market], tail, 0, 2 * route_cost),
                        (tail, head, 0, weights[market][item]),
                    ]
                    chain_end = lane_ends[market] = head
                arcs.append((chain_end, item + 1, half, half))
            arcs += [(end, items, 0, 2 * route_cost) for end in lane_ends]

        super().__init__(arcs, 0, items)
        self.planted_regret = route_cost - half
