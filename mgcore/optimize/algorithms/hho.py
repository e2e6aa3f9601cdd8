"""Harris hawks optimization (Heidari et al., 2019).

With energy E = 2 (1 − t/T)(2u − 1) and jump J = 2u, a hawk makes one of two equally likely moves:

    |E| ≥ 1          x ← x_r − u |x_r − 2u x|      or  x ← b − m − u (lo + u (hi − lo))
    0.5 ≤ |E| < 1    x ← b − x − E |J b − x|       or  a dive to Y = b − E |J b − x|
    |E| < 0.5        x ← b − E |b − x|             or  a dive to Y = b − E |J b − m|

A dive tries Y, then Z = Y + U L, and takes the first that beats x.
"""

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import Reading, column_mean, levy, pick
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
    propose_one,
    put,
)


@jitable
def move_hawk(
    run: Run, rng: Generator, x: Array, i: int, b: Array, elapsed: float, dive: Array
) -> bool:
    """Move hawk ``i`` in place, or write Y to ``dive[0]`` and return True."""
    energy = 2 * (1 - elapsed) * (2 * rng.random() - 1)
    jump = 2 * rng.random()
    first_move = rng.random() < 0.5
    u1, u2, r = rng.random(), rng.random(), pick(rng, len(x))
    for j in range(len(b)):
        if abs(energy) >= 1 and first_move:
            x[i, j] = x[r, j] - u1 * abs(x[r, j] - 2 * u2 * x[i, j])
        elif abs(energy) >= 1:
            perch = run.lo[j] + u2 * (run.hi[j] - run.lo[j])
            x[i, j] = b[j] - column_mean(x, j) - u1 * perch
        elif abs(energy) >= 0.5 and first_move:
            x[i, j] = b[j] - x[i, j] - energy * abs(jump * b[j] - x[i, j])
        elif first_move:
            x[i, j] = b[j] - energy * abs(b[j] - x[i, j])
        else:
            origin = x[i, j] if abs(energy) >= 0.5 else column_mean(x, j)
            dive[0, j] = b[j] - energy * abs(jump * b[j] - origin)
    return abs(energy) < 1 and not first_move


@jitable
def add_flight(rng: Generator, dive: Array, beta: float, flight: Reading) -> None:
    """Write Z to ``dive[1]``, from the Y in ``dive[0]`` that has not been clipped yet."""
    for j in range(dive.shape[1]):
        dive[1, j] = dive[0, j] + rng.random() * levy(rng, beta, flight)


@builtin()
def hho(
    run: Run, rng: Generator, n: int, beta: float = 1.5, flight: Reading = Reading.release
) -> Steps:
    x = first_population(run, rng, n)
    dive = np.empty((2, len(run.lo)))
    while next_iteration(run):
        elapsed = progress(run, 0)
        yield propose(run, x)
        cost, b = run.costs.copy(), run.best.copy()
        for i in range(n):
            if move_hawk(run, rng, x, i, b, elapsed, dive):
                add_flight(rng, dive, beta, flight)
                for k in range(2):
                    yield propose_one(run, dive[k])
                    if run.costs[0] < cost[i]:
                        put(x[i], dive[k])
                        break
