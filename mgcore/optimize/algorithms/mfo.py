"""Moth-flame optimization (Mirjalili, 2015).

The flames F are the N best points so far, one iteration late. With k = round(N − (N − 1) t/T)
flames alight and l = 1 − (2 + t/T) U:   x_i ← F_min(i,k) + |F_i − x_i| exp(l) cos(2πl).

The Abu-Monqar paper prints the same flame in both places, and l in [−1, 1].
"""

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import Reading, fittest, round_half_up, spiral, store
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Run,
    Steps,
    first_population,
    iteration,
    next_iteration,
    progress,
    propose,
)


@builtin()
def mfo(run: Run, rng: Generator, n: int, moves: Reading = Reading.release) -> Steps:
    x = first_population(run, rng, n)
    printed = moves == Reading.printed
    pool, pool_cost = np.empty((2 * n, len(run.lo))), np.empty(2 * n)  # last moths, then flames
    while next_iteration(run):
        yield propose(run, x)
        elapsed = progress(run, 1)
        if iteration(run) == 1:
            flames, flame_cost = fittest(x, run.costs, n)
        else:
            flames, flame_cost = fittest(pool, pool_cost, n)
        alight = round_half_up(n - (n - 1) * elapsed)
        for i in range(n):
            store(pool, pool_cost, i, x[i], run.costs[i])
            store(pool, pool_cost, n + i, flames[i], flame_cost[i])
            centre = min(i, alight - 1)
            for j in range(len(run.lo)):
                radius = abs(flames[centre if printed else i, j] - x[i, j])
                turn = 1 - (2.0 if printed else 2 + elapsed) * rng.random()
                x[i, j] = flames[centre, j] + radius * spiral(turn)
