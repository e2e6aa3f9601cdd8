"""Water cycle algorithm (Eskandar et al., 2012).

The best agent is the sea, the next ``guides`` − 1 are rivers, and the others are streams that each
follow one of these. Streams flow to their guide and rivers to the sea by x ← x + 2U (guide − x),
with a scalar u for the sea's own streams, and change places with a guide they beat. Rain then
redraws the streams of a river that is near the sea, or of any river by chance.
"""

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import distance, fittest, merit, round_half_up
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Array,
    Run,
    Steps,
    first_population,
    horizon,
    jitable,
    next_iteration,
    propose,
    propose_one,
    scatter,
)

SEA = 0


@jitable
def allocate(cost: Array, guides: int) -> Array:
    """The guide of each agent, given sorted costs. Better guides get more streams, none gets 0."""
    streams = len(cost) - guides
    weight, total = merit(cost[: guides + 1]), 0.0
    for k in range(guides):
        total += weight[k]
    count, spare = np.empty(guides, np.int64), streams
    for k in range(guides):
        count[k] = round_half_up(streams * weight[k] / total if total > 0 else streams / guides)
        spare -= count[k]
    for k in range(guides - 1, -1, -1):
        while spare < 0 and count[k] > 1:
            count[k] -= 1
            spare += 1
    count[SEA] += spare
    for k in range(guides):
        if count[k] == 0:
            largest = 0
            for other in range(guides):
                if count[other] >= count[largest]:  # the last of equals, so counts stay sorted
                    largest = other
            count[largest] -= 1
            count[k] = 1
    guide, i = np.zeros(len(cost), np.int64), guides
    for k in range(guides):
        for _ in range(count[k]):
            guide[i] = k
            i += 1
    return guide


@jitable
def promote(x: Array, cost: Array, i: int, k: int) -> None:
    """Exchange agents ``i`` and ``k`` if ``i`` is better."""
    if cost[i] < cost[k]:
        cost[i], cost[k] = cost[k], cost[i]
        for j in range(x.shape[1]):
            x[i, j], x[k, j] = x[k, j], x[i, j]


@builtin(fewest=lambda options: 2 * options["guides"])
def wca(
    run: Run,
    rng: Generator,
    n: int,
    guides: int = 4,
    evaporation_distance: float = 1e-16,
    rain_probability: float = 0.1,
) -> Steps:
    start = first_population(run, rng, n)
    yield propose(run, start)
    x, cost = fittest(start, run.costs, n)
    guide, near = allocate(cost, guides), evaporation_distance
    while next_iteration(run):
        for turn in range(guides, n + guides - 1):
            i = turn if turn < n else turn - n + 1  # all streams, then the rivers
            k, u = guide[i], rng.random()
            for j in range(len(run.lo)):
                share = u if k == SEA and i >= guides else rng.random()
                x[i, j] += 2 * share * (x[k, j] - x[i, j])
            yield propose_one(run, x[i])
            cost[i] = run.costs[0]
            promote(x, cost, i, k)
            promote(x, cost, k, SEA)
        for k in range(guides):
            rains = k != SEA and (distance(x[k], x[SEA]) < near or rng.random() < rain_probability)
            for i in range(guides, n):
                if guide[i] == k and (rains or (k == SEA and distance(x[i], x[SEA]) < near)):
                    scatter(run, rng, x[i])
        near *= 1 - 1 / horizon(run)
