"""Hybrid of particle swarm and gravitational search (Mirjalili and Hashim, 2010).

With G = g0 exp(−alpha t/T) and masses M from the costs, a = G Σ U M_k sign(x_k − x) and

    v ← U v + c1 U a + c2 U (b − x),      x ← x + v.

The Abu-Monqar paper prints (x_k − x) / ‖x_k − x‖ in place of the sign.
"""

import math

import numpy as np
from numpy.random import Generator

from mgcore.optimize.moves import EPS, Reading, distance, finite_range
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
)


@jitable
def masses(cost: Array) -> Array:
    """(f − 0.99 f_max)/(f_min − f_max), each in turn rescaled by 5 over the sum at that moment."""
    low, high = finite_range(cost)
    mass, total = np.empty(len(cost)), 0.0
    for i in range(len(cost)):
        mass[i] = (min(cost[i], high) - 0.99 * high) / (low - high)
        total += mass[i]
    for i in range(len(cost)):
        rescaled = 5 * mass[i] / total
        if not math.isfinite(rescaled):
            return np.full(len(cost), 5 / len(cost))
        total += rescaled - mass[i]
        mass[i] = rescaled
    return mass


@builtin()
def psogsa(
    run: Run,
    rng: Generator,
    n: int,
    g0: float = 1.0,
    alpha: float = 23.0,
    c1: float = 0.5,
    c2: float = 1.5,
    force: Reading = Reading.release,
) -> Steps:
    x = first_population(run, rng, n)
    d, printed = len(run.lo), force == Reading.printed
    velocity = np.empty((n, d))
    for i in range(n):
        for j in range(d):
            velocity[i, j] = 0.3 * rng.standard_normal()
    while next_iteration(run):
        gravity = g0 * math.exp(-alpha * progress(run, 0))
        yield propose(run, x)
        mass, before = masses(run.costs), x.copy()
        for i in range(n):
            pull = np.zeros(d)
            for k in range(n if mass[i] != 0 else 0):
                length = distance(before[k], before[i]) + EPS if printed else 1.0
                for j in range(d):
                    gap = before[k, j] - before[i, j]
                    pull[j] += rng.random() * mass[k] * (gap / length if printed else np.sign(gap))
            for j in range(d):
                velocity[i, j] *= rng.random()
                velocity[i, j] += c1 * rng.random() * gravity * pull[j]
                velocity[i, j] += c2 * rng.random() * (run.best[j] - x[i, j])
                x[i, j] += velocity[i, j]
