"""L-SHADE (Tanabe and Fukunaga, 2014).

Differential evolution with v = x + F (x_p − x) + F (x_a − x_c): x_p is among the best 11 %, and x_c
may come from an archive of replaced parents. F and the crossover rate are drawn about five
remembered means of successful values. The population shrinks linearly to four.
"""

import math

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import (
    binomial_crossover,
    fittest,
    pick,
    pick_other,
    round_half_up,
    store,
)
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Array,
    Run,
    Steps,
    first_population,
    jitable,
    next_iteration,
    progress,
    propose,
    put,
)

CELLS = 5
LAST_SIZE = 4
DEAD = -1.0  # a remembered crossover rate that stays at zero
ARCHIVE_RATIO = 1.4


@jitable
def draw_factor(rng: Generator, centre: float) -> float:
    """Cauchy about ``centre``, redrawn until positive and capped at 1."""
    factor = 0.0
    while factor <= 0:
        factor = centre + 0.1 * math.tan(math.pi * (rng.random() - 0.5))
    return min(factor, 1.0)


@jitable
def lehmer_mean(values: Array, weights: Array) -> float:
    """Σ w v² / Σ w v, or DEAD if the sum below is zero."""
    above = below = 0.0
    for i in range(len(weights)):
        above += weights[i] * values[i] ** 2
        below += weights[i] * values[i]
    return above / below if below > 0 else DEAD


@builtin(population=lambda dimensions: 18 * dimensions, fewest=lambda options: LAST_SIZE)
def lshade(run: Run, rng: Generator, n: int) -> Steps:
    trial = first_population(run, rng, n)
    yield propose(run, trial)
    x, cost = fittest(trial, run.costs, n)
    mean_factor, mean_rate, cell = np.full(CELLS, 0.5), np.full(CELLS, 0.5), 0
    factor, rate = np.empty(n), np.empty(n)
    archive, archived = np.empty((3 * n, len(run.lo))), 0
    while next_iteration(run):
        size = len(x)
        for i in range(size):
            k = pick(rng, CELLS)
            rate[i] = min(1.0, max(0.0, mean_rate[k] + 0.1 * rng.standard_normal()))
            if mean_rate[k] == DEAD:
                rate[i] = 0.0
            factor[i] = draw_factor(rng, mean_factor[k])
            p = pick(rng, max(2, round_half_up(0.11 * size)))
            a = pick_other(rng, size, i, i, i)
            c = pick_other(rng, size + archived, i, a, a)
            for j in range(len(run.lo)):
                other = x[c, j] if c < size else archive[c - size, j]
                trial[i, j] = x[i, j] + factor[i] * (x[p, j] - x[i, j] + x[a, j] - other)
            binomial_crossover(run, rng, x[i], trial[i], rate[i])
        yield propose(run, trial[:size])
        gain = np.zeros(size)
        for i in range(size):
            if run.costs[i] < cost[i]:
                gain[i] = min(cost[i] - run.costs[i], 1e300)  # a parent may cost +inf
                put(archive[archived], x[i])
                archived += 1
                store(x, cost, i, trial[i], run.costs[i])
        if lehmer_mean(factor, gain) != DEAD:  # some trial succeeded
            mean_factor[cell] = lehmer_mean(factor, gain)
            if mean_rate[cell] != DEAD:
                mean_rate[cell] = lehmer_mean(rate, gain)
            cell = (cell + 1) % CELLS
        x, cost = fittest(x, cost, round_half_up(n + (LAST_SIZE - n) * progress(run, 1)))
        while archived > round_half_up(ARCHIVE_RATIO * len(x)):
            dropped = pick(rng, archived)
            archived -= 1
            put(archive[dropped], archive[archived])
