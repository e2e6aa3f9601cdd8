"""Invasive weed optimization (Mehrabian and Lucas, 2006).

A plant sows floor(max_seeds (f_max − f)/(f_max − f_min)) seeds, normally distributed about it with

    sigma = s1 + (s0 − s1)((T − t)/(T − 1))^e,

and the N best of plants and seeds survive. By default s0 = 0.5, s1 = 0.001 and e = 2, in the
variables' own units. With ``scaled``, s0 = 0.375 and s1 = 0.00005 of the box width, and e = 3.
``spread`` multiplies sigma.
"""

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import fittest, merit, store
from mgcore.optimize.registry import builtin
from mgcore.optimize.run import (
    Run,
    Steps,
    first_population,
    horizon,
    next_iteration,
    progress,
    propose,
    put,
)


@builtin(population=lambda dimensions: 25)
def iwo(
    run: Run,
    rng: Generator,
    n: int,
    scaled: bool = False,
    spread: float = 1.0,
    first_plants: int = 10,
    max_seeds: int = 5,
) -> Steps:
    widest, narrowest, exponent = (0.375, 5e-5, 3.0) if scaled else (0.5, 1e-3, 2.0)
    x = first_population(run, rng, min(n, max(first_plants, len(run.starts))))
    yield propose(run, x)
    cost = run.costs[: len(x)].copy()
    pool, pool_cost = np.empty((n * (1 + max_seeds), len(run.lo))), np.empty(n * (1 + max_seeds))
    while next_iteration(run):
        left = min(1.0, (1 - progress(run, 1)) * horizon(run) / max(1, horizon(run) - 1))
        sigma = spread * (narrowest + (widest - narrowest) * left**exponent)
        share, size, tied = merit(cost), len(x), True
        for i in range(len(x)):
            store(pool, pool_cost, i, x[i], cost[i])
            tied = tied and cost[i] == cost[0]
        for i in range(len(x)):
            for _ in range(1 if tied else int(max_seeds * share[i])):
                for j in range(len(run.lo)):
                    unit = run.hi[j] - run.lo[j] if scaled else 1.0
                    pool[size, j] = x[i, j] + sigma * unit * rng.standard_normal()
                size += 1
        for first in range(len(x), size, n):
            stop = min(first + n, size)
            yield propose(run, pool[first:stop])
            put(pool_cost[first:stop], run.costs[: stop - first])
        x, cost = fittest(pool, pool_cost[:size], min(n, size))
